#include <thread>

#include "absl/synchronization/notification.h"
#include "absl/time/clock.h"
#include "client/transport.h"
#include "core/base/status_macros.h"
#include "server/service/methods.h"
#include "server/service/resources.h"
#include "server/wire/scan.h"

namespace slotmatch {
namespace {

class Local final : public Client::Transport {
 public:
  explicit Local(int threads) : threads_(threads > 0 ? threads : AvailableCpus()) {}

  absl::Status Call(const std::string& method, const Request& request,
                    google::protobuf::Message& response, const Take& take,
                    const CallOptions& options) const override {
    slotmatch::Call call{.limits = Limits::ForOwnProcess(),
                         .execution = {threads_, options.cancelled},
                         .progress = options.progress};
    call.take_piece = take;
    const auto handle = [&]() -> absl::Status {
      if (!request.blocks.empty()) {
        ASSIGN_OR_RETURN(call.lifted[0], ScanBlocks(request.blocks, call));
      }
      const absl::Status status = FindMethod(method)->handle(request.message, call, response);
      return status.ok() && take ? take(response) : status;
    };
    if (options.timeout == absl::InfiniteDuration()) return handle();

    std::atomic<bool> stopped = false, late = false;
    absl::Notification done;
    const std::jthread timer([&, deadline = absl::Now() + options.timeout] {
      while (!stopped && !done.WaitForNotificationWithTimeout(absl::Milliseconds(5))) {
        late = absl::Now() > deadline;
        stopped = late || (options.cancelled != nullptr && *options.cancelled);
      }
    });
    call.execution.cancelled = &stopped;
    const absl::Status status = handle();
    done.Notify();
    return absl::IsCancelled(status) && late ? absl::DeadlineExceededError("the timeout passed")
                                             : status;
  }

  absl::Status CheckHealth(const CallOptions&) const override { return absl::OkStatus(); }

 private:
  int threads_;
};

}  // namespace

std::shared_ptr<const Client::Transport> LocalTransport(int threads) {
  return std::make_shared<Local>(threads);
}

}  // namespace slotmatch
