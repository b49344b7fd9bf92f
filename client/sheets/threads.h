// Shares a loop among the processors.

#ifndef SLOTMATCH_CLIENT_SHEETS_THREADS_H_
#define SLOTMATCH_CLIENT_SHEETS_THREADS_H_

#include <algorithm>
#include <cstddef>
#include <future>
#include <thread>
#include <vector>

namespace slotmatch::tables {

inline size_t ReaderThreads() { return std::clamp(std::thread::hardware_concurrency(), 1U, 8U); }

// Calls `work(begin, end)` at once for consecutive parts of [0, count), each at least `least` long.
template <typename Work>
void InParts(size_t count, size_t least, const Work& work) {
  const size_t parts = count < 2 * least ? 1 : std::min(count / least, ReaderThreads());
  std::vector<std::future<void>> others;
  for (size_t i = 1; i < parts; ++i) {
    others.push_back(std::async(std::launch::async | std::launch::deferred,
                                [&, i] { work(count * i / parts, count * (i + 1) / parts); }));
  }
  work(size_t{0}, count / parts);
  for (std::future<void>& other : others) other.get();
}

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_SHEETS_THREADS_H_
