#ifndef SLOTMATCH_CORE_CHOICE_PACKED_KEY_H_
#define SLOTMATCH_CORE_CHOICE_PACKED_KEY_H_

#include <bit>
#include <cstdint>
#include <vector>

#include "core/priority/lottery.h"

namespace slotmatch {

// Packs a contract's standing under one rule into 64 bits, so that the solver compares integers.
//
// Each sort key takes the bits that its range of values needs, most significant first, and the
// lottery number's leading bits fill the rest. A key that does not fit is cut short and ends the
// packing. So a lower packed key always means higher priority, and equal packed keys mean nothing:
// the caller must then ask Priorities.
class KeyPacker {
 public:
  KeyPacker(const Rule& rule, const Market& market);

  // The sort keys' part. The lottery's bits are 0.
  uint64_t Pack(const Contract& contract) const {
    uint64_t packed = 0;
    for (const Field& field : fields_) packed |= field.Code(contract) << field.shift;
    return packed;
  }

  // With the lottery's bits.
  uint64_t Key(const Contract& contract, const Lottery& lottery) const {
    return Pack(contract) | (has_room_for_lottery() ? LotteryBits(lottery.Number(contract)) : 0);
  }

  // Whether contracts whose sort keys pack alike have equal sort values.
  bool exact() const { return exact_; }
  // This packer, leaving the lottery out.
  KeyPacker WithoutLottery() const {
    KeyPacker packer = *this;
    packer.used_bits_ = 64;
    return packer;
  }

  bool has_room_for_lottery() const { return used_bits_ < 64; }
  uint64_t LotteryBits(uint64_t number) const { return number >> used_bits_; }

 private:
  struct Field {
    uint64_t Code(const Contract& contract) const {
      // Most keys are a column of whole numbers or flags, and need no floating point.
      if (whole != nullptr) return Code(whole[contract.row(scope)], Column::kMissingWhole);
      if (flags != nullptr) return Code(flags[contract.row(scope)], Column::kMissingFlag);
      return Code(expression->Evaluate(contract));
    }

    uint64_t Code(int32_t value, int32_t if_missing) const {
      return value == if_missing ? whole_missing : std::abs(value - whole_best);
    }

    uint64_t Code(double value) const {
      if (std::isnan(value)) return missing;
      // Adding 0.5 and truncating rounds, since the offset from the best value is never negative.
      // NOLINTNEXTLINE(bugprone-incorrect-roundings)
      if (scale != 0) return static_cast<int64_t>((value - best) * scale + 0.5);
      // The bits of a double sort like the double once negatives are inverted and signs flipped.
      const auto bits = std::bit_cast<uint64_t>((descending ? -value : value) + 0.0);
      return (bits >> 63 != 0 ? ~bits : bits | uint64_t{1} << 63) >> dropped_bits;
    }

    const int32_t* whole = nullptr;
    const int8_t* flags = nullptr;
    int64_t whole_best = 0;
    uint64_t whole_missing = 0;
    Scope scope = Scope::kAgent;

    const Expression* expression;
    double best = 0;
    double scale = 0;  // Negative if descending; 0 for a key that is cut short.
    uint64_t missing = 0;
    int shift = 0, dropped_bits = 0;
    bool descending = false;
  };

  std::vector<Field> fields_;
  int used_bits_ = 0;
  bool exact_ = true;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHOICE_PACKED_KEY_H_
