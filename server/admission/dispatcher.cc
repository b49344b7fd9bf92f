#include "server/admission/dispatcher.h"

#include <malloc.h>

#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "settings/secrets.h"

namespace slotmatch {

Dispatcher::Dispatcher(const Server::Options& options, Log& log)
    : options_(options),
      log_(log),
      memory_(options.memory_budget),
      small_(options.workers, options.max_queue, false),
      large_(options.workers, options.max_queue, true) {}

absl::StatusOr<std::unique_ptr<Dispatcher>> Dispatcher::Create(const Server::Options& options,
                                                               Log& log) {
  std::unique_ptr<Dispatcher> dispatcher(new Dispatcher(options, log));
  Dispatcher& self = *dispatcher;
  if (!options.token_file.empty()) self.tokens_.emplace(options.token_file);
  // gRPC would start with bad files, and then fail every handshake.
  for (const absl::Status& fault : self.AccessFileFaults()) RETURN_IF_ERROR(fault);
  const auto load = [&self] {
    return Load{self.in_flight(),
                {self.small_.queued(), self.large_.queued()},
                {self.small_.busy(), self.large_.busy()},
                static_cast<size_t>(self.options_.workers),
                self.options_.max_queue,
                self.memory_.reserved(),
                self.memory_.size(),
                self.log_.dropped(),
                self.access_files_ok_};
  };
  ASSIGN_OR_RETURN(self.metrics_, Metrics::Start(options.metrics_listen, load));
  self.watcher_ = std::jthread([&self](const std::stop_token& stop) { self.Watch(stop); });
  return dispatcher;
}

// The server has ended every call by now, but their workers may not have noticed yet.
Dispatcher::~Dispatcher() {
  while (in_flight() > 0) absl::SleepFor(absl::Milliseconds(1));
}

absl::Status Dispatcher::Admit(absl::string_view authorization) const {
  if (tokens_ && !tokens_->Admits(authorization)) {
    return absl::UnauthenticatedError(authorization.empty() ? "this server needs a bearer token"
                                                            : "the bearer token is not valid");
  }
  return refusing_ ? absl::UnavailableError("the server is stopping") : absl::OkStatus();
}

void Dispatcher::Add(const std::shared_ptr<LiveCall>& call) {
  const std::lock_guard lock(mutex_);
  calls_[call.get()] = call;
}

void Dispatcher::Remove(LiveCall* call) {
  const std::lock_guard lock(mutex_);
  calls_.erase(call);
}

std::vector<std::shared_ptr<LiveCall>> Dispatcher::Calls() const {
  std::vector<std::shared_ptr<LiveCall>> calls;
  const std::lock_guard lock(mutex_);
  for (const auto& [key, call] : calls_) {
    if (auto alive = call.lock()) calls.push_back(std::move(alive));
  }
  return calls;
}

size_t Dispatcher::in_flight() const {
  const std::lock_guard lock(mutex_);
  return calls_.size();
}

absl::Status Dispatcher::Submit(Weight weight, Lane::Task task) {
  if (weight == Weight::kTiny && small_.RunHereIfIdle(task)) return absl::OkStatus();
  return (weight == Weight::kLarge ? large_ : small_).Submit(std::move(task))
             ? absl::OkStatus()
             : OverloadError("its queue is full (max-queue)");
}

int Dispatcher::ThreadShare() const {
  return std::max<int>(1, options_.workers / std::max<size_t>(1, large_.busy()));
}

std::vector<absl::Status> Dispatcher::AccessFileFaults() {
  std::vector<absl::Status> faults;
  if (!options_.tls_cert.empty() || !options_.tls_key.empty() || !options_.tls_client_ca.empty())
    faults.push_back(ReadKeyPair("tls", options_.tls_cert, options_.tls_key).status());
  if (!options_.tls_client_ca.empty())
    faults.push_back(ReadAuthorities("tls-client-ca", options_.tls_client_ca).status());
  if (tokens_) faults.push_back(tokens_->Reload());
  std::erase(faults, absl::OkStatus());
  return faults;
}

void Dispatcher::Watch(const std::stop_token& stop) {
  std::vector<absl::Status> logged;
  size_t high_water = 0;
  for (uint64_t tick = 1; !stop.stop_requested(); ++tick) {
    absl::SleepFor(absl::Milliseconds(20));
    const absl::Time now = absl::Now();
    for (const auto& call : Calls()) call->CheckClock(now);
    small_.DropCancelled();
    large_.DropCancelled();
    // What large calls freed would otherwise stay with the allocator, outside any budget.
    high_water = std::max(high_water, memory_.reserved());
    if (high_water - std::min(high_water, memory_.reserved()) > size_t{16} << 20) {
      malloc_trim(0);
      high_water = 0;
    }
    if (tick % 25 != 0) continue;
    std::vector<absl::Status> faults = AccessFileFaults();
    access_files_ok_ = faults.empty();
    for (const absl::Status& fault : faults) {
      if (std::ranges::find(logged, fault) == logged.end())
        log_.Write(Log::kError, "bad_access_file", {{"message", fault.message()}});
    }
    logged = std::move(faults);
  }
}

}  // namespace slotmatch
