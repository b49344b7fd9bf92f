// Feeds bytes to the HTTP door as a connection would, through to the handlers and back.

#include <unistd.h>

#include <algorithm>
#include <condition_variable>
#include <cstdlib>
#include <mutex>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "google/protobuf/struct.pb.h"
#include "google/protobuf/stubs/logging.h"
#include "google/protobuf/util/json_util.h"
#include "server/http/conversation.h"

namespace slotmatch {
namespace {

Dispatcher& SharedDispatcher() {
  static Log log(STDERR_FILENO, Log::kError);
  static const auto dispatcher = Dispatcher::Create({.metrics_listen = "",
                                                     .workers = 1,
                                                     .memory_budget = 256 << 20,
                                                     .max_message_bytes = 3000,
                                                     .limits = {.max_contracts = 12}},
                                                    log)
                                     .value();
  return *dispatcher;
}

// INTERNAL would mean that the solver and its check disagree.
bool IsSound(const HttpResponse& response) {
  google::protobuf::Struct json;
  return response.status != 500 &&
         (response.status == 200 ||
          google::protobuf::util::JsonStringToMessage(response.body, &json).ok());
}

// Sends `input` in reads of `step` bytes, and returns the status of each response.
std::vector<int> Converse(absl::string_view input, size_t step) {
  std::mutex mutex;
  std::condition_variable posted;
  std::optional<HttpResponse> response;
  const std::atomic<bool> healthy = true;
  const auto post = [&](HttpResponse given) {
    const std::lock_guard lock(mutex);
    response = std::move(given);
    posted.notify_one();
  };
  Conversation conversation({SharedDispatcher(), healthy, "", post});
  std::vector<int> statuses;
  while (!conversation.over()) {
    if (const absl::string_view unsent = conversation.Unsent(); !unsent.empty()) {
      conversation.Sent(unsent.size());
    } else if (conversation.awaits_response()) {
      std::unique_lock lock(mutex);
      posted.wait(lock, [&] { return response.has_value(); });
      HttpResponse next = *std::exchange(response, std::nullopt);
      lock.unlock();
      if (!IsSound(next)) std::abort();
      statuses.push_back(next.status);
      conversation.Respond(std::move(next));
    } else if (input.empty()) {
      break;
    } else {
      const std::span<char> room = conversation.Room();
      if (room.empty()) std::abort();  // The connection would hang.
      const size_t size = input.copy(room.data(), std::min(step, room.size()));
      input.remove_prefix(size);
      conversation.Received(size);
    }
  }
  return statuses;
}

}  // namespace
}  // namespace slotmatch

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  google::protobuf::SetLogHandler(nullptr);
  std::string input(data, data + size);
  // A body by itself is given a head, so that mutations of it reach the handlers.
  if (absl::StartsWith(input, "{")) {
    input = absl::StrCat(
        "POST /slotmatch.v1.MatchingService/Solve HTTP/1.1\r\n"
        "Content-Type: application/json\r\nContent-Length: ",
        size, "\r\n\r\n", input);
  }
  // What is served must not depend on where the network cuts the bytes, unless a timeout races.
  const std::vector<int> whole = slotmatch::Converse(input, input.size());
  const std::vector<int> cut = slotmatch::Converse(input, 1 + size % 7);
  if (std::ranges::count(whole, 200) != std::ranges::count(cut, 200) &&
      !absl::StrContains(absl::AsciiStrToLower(input), "connect-timeout-ms"))
    std::abort();
  return 0;
}
