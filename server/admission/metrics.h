#ifndef SLOTMATCH_SERVER_ADMISSION_METRICS_H_
#define SLOTMATCH_SERVER_ADMISSION_METRICS_H_

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/service/methods.h"

namespace slotmatch {

// What is known of a call when it ends. It holds nothing from the market but its size.
struct CallRecord {
  absl::string_view method;  // An RPC's name, "Reflection" or "Unknown".
  absl::Status status;
  absl::Duration duration;
  absl::Duration queued;  // Zero if it was never queued.
  absl::Duration worked;  // Zero unless a worker finished it.
  MarketSize size;
  bool unstable = false;  // Its outcome says that it is not stable.
};

// The state of the server at a scrape. Arrays are by lane: small, then large.
struct Load {
  size_t in_flight = 0;
  std::array<size_t, 2> queued = {}, busy = {};
  size_t workers = 0, max_queue = 0;
  size_t memory_reserved = 0, memory_budget = 0;
  size_t log_lines_dropped = 0;
  bool access_files_ok = true;
};

// The Prometheus endpoint. docs/metrics.md describes each metric. Thread-safe.
class Metrics {
 public:
  // Serves /metrics on `address` until destroyed, and calls `load` at each scrape. With an empty
  // address, it only counts.
  static absl::StatusOr<std::unique_ptr<Metrics>> Start(const std::string& address,
                                                        std::function<Load()> load);
  virtual ~Metrics() = default;

  virtual int port() const = 0;
  virtual void Record(const CallRecord& call) = 0;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_ADMISSION_METRICS_H_
