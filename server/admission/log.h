#ifndef SLOTMATCH_SERVER_ADMISSION_LOG_H_
#define SLOTMATCH_SERVER_ADMISSION_LOG_H_

#include <atomic>
#include <condition_variable>
#include <initializer_list>
#include <mutex>
#include <string>
#include <thread>
#include <variant>

#include "absl/strings/string_view.h"

namespace slotmatch {

// Writes one JSON object a line. A thread of its own does the writing, so a log that nobody reads
// never holds up a call: lines are dropped, and counted, instead. Thread-safe.
//
// Nothing from a market may be logged, and that includes the text of an error.
class Log {
 public:
  enum Level { kInfo, kWarning, kError };
  struct Field {
    absl::string_view name;
    std::variant<absl::string_view, double> value;  // Empty text is left out.
  };

  Log(int descriptor, Level least);
  // Writes what is pending, unless the reader has stalled.
  ~Log();

  void Write(Level level, absl::string_view event, std::initializer_list<Field> fields = {});

  size_t dropped() const { return dropped_; }

 private:
  void Drain();

  const int descriptor_;
  const Level least_;
  std::mutex mutex_;
  std::condition_variable urgent_;
  std::string pending_;
  std::atomic<bool> stopping_ = false;
  std::atomic<size_t> dropped_ = 0;
  std::thread writer_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_ADMISSION_LOG_H_
