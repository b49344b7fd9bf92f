#ifndef SLOTMATCH_SERVER_ADMISSION_PASSAGE_H_
#define SLOTMATCH_SERVER_ADMISSION_PASSAGE_H_

#include <atomic>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "server/admission/cpu_stopwatch.h"
#include "server/admission/dispatcher.h"
#include "server/wire/inbox.h"

namespace slotmatch {

// One call's way through the server, by whichever door it came: access, limits, memory, the queue,
// its handler, its clocks, and its line in the log and the metrics. A door derives from this, feeds
// it the request, and carries its answer.
//
// A worker may own a passage for longer than its door does. Once the call has ended, the door's
// hooks for writing and finishing are not called again.
class Passage : public LiveCall, public std::enable_shared_from_this<Passage> {
 public:
  struct Arrival {
    absl::string_view protocol;                 // For the log. Static.
    const Method* method = nullptr;             // Null if the door answers by itself.
    bool reflection = false;                    // Whether it asks for a description of the API.
    absl::string_view request_id, traceparent;  // As the caller sent them.
    std::string peer;
    // Given only by a door that does not keep the caller's deadline itself.
    absl::Duration timeout = absl::InfiniteDuration();
  };

  ~Passage() override;

  void CheckClock(absl::Time now) final;
  void Abort(const absl::Status& status) final;

 protected:
  using Lock = std::unique_lock<std::mutex>;
  using Messages = std::vector<std::string>;

  Passage(Dispatcher& dispatcher, Arrival arrival);

  // The door's hooks. All but Answer() are called with the lock held.

  // Turns the request into the rest of the answer, on a worker.
  virtual absl::StatusOr<Messages> Answer(Inbox request, Call& call) = 0;
  // Starts to send a message. The door then calls Written(), and after the `last` one says OK.
  virtual void Write(std::string message, bool last) = 0;
  // Sends the status of a call that has no last message. An earlier one may still be on its way.
  virtual void Finish(const absl::Status& status) = 0;
  // Drops a call whose caller is not reading.
  virtual void Reset() {}
  // Called every few milliseconds, also after the call has ended.
  virtual void Tick(absl::Time /*now*/) {}

  // All of these need the lock.

  // Puts the call in flight, and says whether it may go on. `fault` is what the door has against
  // it, which a caller without a token is not told.
  absl::Status Admit(absl::string_view authorization, const absl::Status& fault);
  // Starts the stall timeout again, or stops it.
  void AwaitCaller();
  void StopAwaitingCaller();
  // Checks that a request may grow by `more` bytes, which bring a message to `message_bytes`.
  absl::Status CheckSize(uint64_t message_bytes, uint64_t more) const;
  absl::Status Reserve(size_t bytes) { return memory_->Reserve(bytes); }
  // Takes room for `bytes` more of the request from the memory budget, in a message of their own or
  // at the end of the last.
  absl::Status MakeRoom(size_t bytes, bool new_message);
  // Fills that room.
  void Append(absl::string_view bytes);
  // Hands the request to a lane. Releases the lock, since a tiny one may be worked on at once if
  // this thread `may_work`.
  void Enqueue(Lock& lock, bool may_work);
  // Queues a message. If it `completes` the answer, the call ends with OK once it is on its way.
  void Send(std::string message, bool completes);
  void Written();
  // Stops the work and sends `status`, unless the call has ended.
  void End(const absl::Status& status);
  // Why a call ends whose caller has gone.
  static absl::Status CallerGone(absl::Time deadline);

  bool ended() const { return ended_; }
  bool writing() const { return writing_; }
  const Method* method() const { return method_; }
  const std::string& request_id() const { return request_id_; }
  const std::string& peer() const { return peer_; }
  const Server::Options& options() const { return dispatcher_.options(); }
  // The request so far. It is the worker's once the call is queued.
  Inbox& inbox() { return inbox_; }

  std::mutex mutex_;

 private:
  void Submit(Weight weight, Lock& lock);
  void LeaveQueue();
  void Work(Weight weight);
  void Reply();
  void SendProgress(uint64_t done, uint64_t total);
  absl::Status SendEarly(std::string message);
  void WriteNext();
  void Record(const absl::Status& status);

  Dispatcher& dispatcher_;
  const Method* const method_;
  const absl::string_view protocol_;
  const std::string request_id_, traceparent_, peer_;
  const absl::Time started_, deadline_;
  std::optional<MemoryBudget::Share> memory_;  // Thread-safe. Empty if refused before the queue.
  std::atomic<bool> stop_work_ = false;

  // These are the worker's alone once the call is queued.
  Inbox inbox_;
  absl::StatusOr<Messages> answer_;
  CallRecord work_;

  std::deque<std::string> outbox_;
  size_t unsent_bytes_ = 0;  // In the outbox.
  std::condition_variable room_to_send_;
  size_t request_bytes_ = 0;
  std::optional<absl::Time> queued_since_;
  std::optional<CpuStopwatch> small_work_;  // Set while a worker of the small lane has the call.
  // Since when the caller has owed us a message, and has left one of ours unread.
  absl::Time awaited_since_ = absl::InfiniteFuture(), writing_since_ = absl::InfiniteFuture();
  absl::Time last_progress_ = absl::InfinitePast();
  bool submitted_ = false, writing_ = false, answered_ = false, ended_ = false;
  CallRecord record_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_ADMISSION_PASSAGE_H_
