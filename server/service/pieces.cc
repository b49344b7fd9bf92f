#include "server/service/pieces.h"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <new>
#include <vector>

#include "core/base/status_macros.h"

namespace slotmatch {
namespace {

using google::protobuf::Message;

// Unlike Clear(), this keeps the entries of nested lists, for the next run to fill again.
void EmptyLists(Message& message) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const auto* field : fields) {
    if (field->message_type() != nullptr && !field->is_repeated()) {
      EmptyLists(*reflection.MutableMessage(&message, field));
    } else {
      reflection.ClearField(&message, field);
    }
  }
}

// Lets threads send their runs in order, and stops them all at the first failure.
class Turns {
 public:
  bool Await(size_t run) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return next_ == run || failed_; });
    return !failed_;
  }

  void End(absl::Status status) {
    const std::lock_guard lock(mutex_);
    if (status.ok()) ++next_;
    status_.Update(std::move(status));
    failed_ = !status_.ok();
    changed_.notify_all();
  }

  bool failed() const { return failed_; }
  // Once the threads have ended.
  const absl::Status& status() const { return status_; }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  size_t next_ = 0;
  std::atomic<bool> failed_ = false;
  absl::Status status_;
};

}  // namespace

absl::Status WriteAnyList(size_t size, size_t run, Call& call, Message& response,
                          RunWriter<Message> write) {
  if (!call.take_piece || size <= run) return write(0, size, response, call.execution);
  if (response.ByteSizeLong() > 0) RETURN_IF_ERROR(call.take_piece(response));
  response.Clear();

  // Pieces leave one at a time, so more writers than this would only wait.
  constexpr size_t kMostWriters = 4;
  const size_t runs = (size + run - 1) / run;
  std::atomic<size_t> next = 0;
  Turns turns;
  const auto work = [&] {
    // A writer's memory serves each of its runs, so only a run that is the largest yet needs more.
    size_t used = 0, reserved = 0;
    Execution execution = call.execution.OnOneThread();
    execution.reserve = [&](size_t bytes) {
      used += bytes;
      return used <= reserved ? absl::OkStatus()
                              : call.execution.Reserve(used - std::exchange(reserved, used));
    };
    const std::unique_ptr<Message> piece(response.New());
    for (size_t i = next++; i < runs && !turns.failed(); i = next++) {
      used = 0;
      absl::Status status = write(i * run, std::min(size, (i + 1) * run), *piece, execution);
      status.Update(execution.Check());
      if (status.ok() && turns.Await(i)) status = call.take_piece(*piece);
      turns.End(std::move(status));
      EmptyLists(*piece);
    }
  };
  RETURN_IF_ERROR(ParallelFor(call.execution, std::min(runs, kMostWriters), 1, [&](size_t, size_t) {
    try {
      work();
    } catch (const std::bad_alloc&) {
      turns.End(absl::ResourceExhaustedError("out of memory"));
    }
  }));
  return turns.status();
}

}  // namespace slotmatch
