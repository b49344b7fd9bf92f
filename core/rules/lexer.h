#ifndef SLOTMATCH_CORE_RULES_LEXER_H_
#define SLOTMATCH_CORE_RULES_LEXER_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace slotmatch {

struct Token {
  enum Kind { kWord, kQuotedName, kNumber, kText, kSymbol, kEnd };

  Kind kind = kEnd;
  uint32_t begin = 0, end = 0;
  std::string text;  // Without quotes; words and names in lower case.
  double number = 0;
};

// Splits a rule into tokens, the last of which is kEnd.
absl::StatusOr<std::vector<Token>> Tokenize(absl::string_view source);

// An INVALID_ARGUMENT error that points at the character at byte `offset` of `source`.
absl::Status RuleError(absl::string_view source, size_t offset, absl::string_view message);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_RULES_LEXER_H_
