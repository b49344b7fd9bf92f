#ifndef SLOTMATCH_SERVER_SERVICE_ENCODER_H_
#define SLOTMATCH_SERVER_SERVICE_ENCODER_H_

#include <span>
#include <string>
#include <vector>

#include "core/base/execution.h"
#include "core/clear/clearing.h"
#include "slotmatch/v1/audit.pb.h"
#include "slotmatch/v1/outcome.pb.h"

namespace slotmatch {

template <typename T>
using Repeated = google::protobuf::RepeatedPtrField<T>;

// Writes one market's things into messages, reserving memory for them. A response can be far
// larger than its request, so every loop that writes one stops when ok() is false, and its handler
// returns status().
class Encoder {
 public:
  Encoder(const Market& market, const Execution& execution) : market_(market), memory_(execution) {}

  bool ok() { return memory_.Add(0); }
  absl::Status status() const { return memory_.Check(); }
  MemoryMeter& memory() { return memory_; }

  // Stores `text` in a field. It is held once here and once more on the wire.
  void Text(absl::string_view text, std::string* field) {
    if (memory_.Add(64 + 2 * text.size())) field->assign(text.data(), text.size());
  }

  void Write(const ValueView& value, google::protobuf::Value* out);
  void Write(const Contract& contract, v1::Contract* out);
  void Write(std::span<const Contract> contracts, Repeated<v1::Contract>* out);
  void Write(const Contract& contract, GroupIndex group, v1::Assignment* out);
  void Write(std::span<const Placement> placements, Repeated<v1::Assignment>* out);
  void Write(const Seating& seating, Repeated<v1::Assignment>* out);
  void WriteCutoff(GroupIndex group, const Contract& contract, uint64_t lottery_number, bool tie,
                   v1::Cutoff* out);

 private:
  const Market& market_;
  MemoryMeter memory_;
};

inline v1::Origin OriginOf(SeatOrigin origin) {
  static_assert(static_cast<int>(SeatOrigin::kFallback) == v1::ORIGIN_FALLBACK);
  return static_cast<v1::Origin>(origin);
}

// Held seats of absurd sizes could exceed a field of 32 bits.
inline uint32_t SeatsField(int64_t seats) { return std::clamp<int64_t>(seats, 0, UINT32_MAX); }

void WriteWarnings(const std::vector<std::string>& warnings, Repeated<std::string>* out);

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_SERVICE_ENCODER_H_
