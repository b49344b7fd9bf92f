// What this process may use: the machine's cores and memory, or its container's share of them.

#ifndef SLOTMATCH_SERVER_SERVICE_RESOURCES_H_
#define SLOTMATCH_SERVER_SERVICE_RESOURCES_H_

#include <cstddef>
#include <string>

namespace slotmatch {

// `root` is where /proc and /sys are found. Both versions of cgroups are read.
int AvailableCpus(const std::string& root = "");
size_t AvailableMemory(const std::string& root = "");

size_t ResidentMemory();

}  // namespace slotmatch

#endif  // SLOTMATCH_SERVER_SERVICE_RESOURCES_H_
