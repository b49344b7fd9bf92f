#include "server/admission/headers.h"

#include <algorithm>
#include <random>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

namespace slotmatch {

std::string RequestId(absl::string_view given) {
  const auto is_plain = [](char c) {
    return absl::ascii_isalnum(c) || c == '-' || c == '_' || c == '.';
  };
  if (!given.empty() && given.size() <= 64 && std::ranges::all_of(given, is_plain))
    return std::string(given);
  thread_local std::mt19937_64 random(uint64_t{std::random_device()()} << 32 |
                                      std::random_device()());
  return absl::StrCat(absl::Hex(random(), absl::kZeroPad16));
}

std::string Traceparent(absl::string_view given) {
  if (given.size() != 55) return "";
  for (size_t i = 0; i < given.size(); ++i) {
    if (i == 2 || i == 35 || i == 52 ? given[i] != '-' : !absl::ascii_isxdigit(given[i])) return "";
  }
  return std::string(given);
}

const Method* MethodAt(absl::string_view path) {
  const bool ours = absl::ConsumePrefix(&path, "/") && absl::ConsumePrefix(&path, kServiceName) &&
                    absl::ConsumePrefix(&path, "/");
  return ours ? FindMethod(path) : nullptr;
}

}  // namespace slotmatch
