#ifndef SLOTMATCH_SERVER_ADMISSION_CPU_STOPWATCH_H_
#define SLOTMATCH_SERVER_ADMISSION_CPU_STOPWATCH_H_

#include <pthread.h>

#include <ctime>

#include "absl/time/time.h"

namespace slotmatch {

// The processor time that the thread which made it has used since. Any thread may read it while
// that one lives. Unlike the wall clock, it does not run on while the machine is busy elsewhere.
class CpuStopwatch {
 public:
  CpuStopwatch() {
    pthread_getcpuclockid(pthread_self(), &clock_);
    start_ = Elapsed();
  }

  absl::Duration Elapsed() const {
    timespec now{};
    clock_gettime(clock_, &now);
    return absl::DurationFromTimespec(now) - start_;
  }

 private:
  clockid_t clock_ = CLOCK_MONOTONIC;
  absl::Duration start_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_ADMISSION_CPU_STOPWATCH_H_
