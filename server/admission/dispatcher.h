#ifndef SLOTMATCH_SERVER_ADMISSION_DISPATCHER_H_
#define SLOTMATCH_SERVER_ADMISSION_DISPATCHER_H_

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "server/admission/lane.h"
#include "server/admission/memory_budget.h"
#include "server/admission/metrics.h"
#include "server/admission/tokens.h"
#include "server/server.h"

namespace slotmatch {

enum class Weight { kTiny, kSmall, kLarge };

// A call as the dispatcher sees it.
class LiveCall {
 public:
  virtual ~LiveCall() = default;

  // Ends the call if it has run or stalled for too long.
  virtual void CheckClock(absl::Time now) = 0;
  // Stops the work and sends `status`, unless the call has ended.
  virtual void Abort(const absl::Status& status) = 0;
};

// What all calls share: workers, memory, tokens, metrics and a clock. It keeps nothing of a call
// once that has ended. Thread-safe.
class Dispatcher {
 public:
  // The options' zeros must have been resolved.
  static absl::StatusOr<std::unique_ptr<Dispatcher>> Create(const Server::Options& options,
                                                            Log& log);
  ~Dispatcher();

  const Server::Options& options() const { return options_; }
  Log& log() { return log_; }
  Metrics& metrics() { return *metrics_; }
  MemoryBudget& memory() { return memory_; }

  // Whether a new call, with this `authorization` header, may go on.
  absl::Status Admit(absl::string_view authorization) const;
  // The two last steps of stopping: callers are sent elsewhere, and then calls are refused.
  void Leave() { leaving_ = true; }
  void RefuseNewCalls() { refusing_ = true; }
  bool leaving() const { return leaving_; }
  bool refusing() const { return refusing_; }

  // A call is in flight until it is destroyed, which is after its work has stopped.
  void Add(const std::shared_ptr<LiveCall>& call);
  void Remove(LiveCall* call);
  std::vector<std::shared_ptr<LiveCall>> Calls() const;
  size_t in_flight() const;

  // Quick calls have workers of their own, so that they never wait behind long ones. A tiny one may
  // run before this returns, since waking a worker would take as long as the work.
  absl::Status Submit(Weight weight, Lane::Task task);
  // How many threads a long call that starts now may use.
  int ThreadShare() const;

 private:
  Dispatcher(const Server::Options& options, Log& log);
  // Reads the token file again, and checks the files that the doors read for TLS.
  std::vector<absl::Status> AccessFileFaults();
  void Watch(const std::stop_token& stop);

  const Server::Options options_;
  Log& log_;
  MemoryBudget memory_;
  std::optional<Tokens> tokens_;
  std::atomic<bool> leaving_ = false, refusing_ = false, access_files_ok_ = true;
  mutable std::mutex mutex_;
  absl::flat_hash_map<LiveCall*, std::weak_ptr<LiveCall>> calls_;
  Lane small_, large_;
  std::unique_ptr<Metrics> metrics_;
  std::jthread watcher_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_ADMISSION_DISPATCHER_H_
