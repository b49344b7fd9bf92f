// Small text helpers for messages.

#ifndef SLOTMATCH_CORE_BASE_TEXT_H_
#define SLOTMATCH_CORE_BASE_TEXT_H_

#include <cstdint>
#include <span>
#include <string>

#include "absl/strings/string_view.h"

namespace slotmatch {

// Whether `text` is well-formed UTF-8.
bool IsUtf8(absl::string_view text);

// Whether `text` is UTF-8 without control characters (C0, DEL and C1).
bool IsPlainText(absl::string_view text);

// `text` with control characters and malformed bytes written as \xNN, and the controls of writing
// direction as \uNNNN: safe for a terminal.
std::string Printable(absl::string_view text);

// Printable(text) in double quotes, cut short if it is long.
std::string Quote(absl::string_view text);

// The shortest decimal that reads back as `number`.
std::string FormatNumber(double number);

// "1,234,567".
std::string WithCommas(int64_t number);

// "1 seat", "1,200 seats".
std::string Count(int64_t number, absl::string_view noun);

// "1st", "2nd", "11th".
std::string Ordinal(int64_t number);

// The candidate that `word` is most likely a misspelling of, ignoring ASCII case; "" if none.
std::string NearestWord(absl::string_view word, std::span<const std::string> candidates);

// `; did you mean "NEAREST"?`, or "" if no candidate is near.
std::string DidYouMean(absl::string_view word, std::span<const std::string> candidates);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_BASE_TEXT_H_
