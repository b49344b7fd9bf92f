#include "core/rules/lexer.h"

#include <algorithm>
#include <charconv>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

// What word processors put in place of ' and ".
bool StartsWithCurlyQuote(absl::string_view text) {
  return absl::StartsWith(text, "‘") || absl::StartsWith(text, "’") ||
         absl::StartsWith(text, "“") || absl::StartsWith(text, "”");
}

size_t SpaceLength(absl::string_view text) {
  if (absl::StartsWith(text, "\u00A0")) return 2;
  return absl::ascii_isspace(text[0]) ? 1 : 0;
}

bool StartsWithWordCharacter(absl::string_view text) {
  if (text.empty()) return false;
  if (absl::ascii_isascii(text[0])) return absl::ascii_isalnum(text[0]) || text[0] == '_';
  return !StartsWithCurlyQuote(text) && SpaceLength(text) == 0;
}

absl::Status ReadQuoted(absl::string_view source, Token& token) {
  const char quote = source[token.begin];
  token.kind = quote == '\'' ? Token::kText : Token::kQuotedName;
  for (size_t at = token.begin + 1; at < source.size(); ++at) {
    const bool is_quote = source[at] == quote;
    if (is_quote) ++at;  // Two quotes stand for one.
    if (is_quote && (at == source.size() || source[at] != quote)) {
      token.end = at;
      if (token.kind == Token::kQuotedName) absl::AsciiStrToLower(&token.text);
      return absl::OkStatus();
    }
    token.text += source[at];
  }
  return RuleError(source, token.begin, "this quote is never closed");
}

absl::Status ReadNumber(absl::string_view source, Token& token) {
  token.kind = Token::kNumber;
  const auto [end, error] =
      std::from_chars(source.data() + token.begin, source.data() + source.size(), token.number);
  token.end = end - source.data();
  if (error != std::errc()) return RuleError(source, token.begin, "this number is out of range");
  if (StartsWithWordCharacter(source.substr(token.end))) {
    return RuleError(source, token.begin, "a name that starts with a digit needs double quotes");
  }
  return absl::OkStatus();
}

absl::Status ReadSymbol(absl::string_view source, Token& token) {
  const absl::string_view rest = source.substr(token.begin);
  // SQL would read the rest as a comment, and arithmetic as two signs.
  if (absl::StartsWith(rest, "--")) return RuleError(source, token.begin, "rules have no comments");
  for (const char* symbol :
       {"!=", "<>", "<=", ">=", "=", "<", ">", "+", "-", "*", "/", "(", ")", ",", "."}) {
    if (!absl::StartsWith(rest, symbol)) continue;
    token.kind = Token::kSymbol;
    token.text = symbol;
    token.end = token.begin + token.text.size();
    return absl::OkStatus();
  }
  if (StartsWithCurlyQuote(rest)) {
    return RuleError(source, token.begin, "a curly quote; write text as 'text'");
  }
  const char* hint = rest[0] == '&'   ? "; write AND"
                     : rest[0] == '|' ? "; write OR"
                     : rest[0] == '!' ? "; write NOT"
                                      : "";
  return RuleError(source, token.begin,
                   absl::StrCat("unexpected ", Quote(rest.substr(0, 1)), hint));
}

}  // namespace

absl::StatusOr<std::vector<Token>> Tokenize(absl::string_view source) {
  if (!IsUtf8(source)) return absl::InvalidArgumentError("is not UTF-8");
  std::vector<Token> tokens;
  tokens.reserve(16);
  uint32_t at = 0;
  while (at < source.size()) {
    const absl::string_view rest = source.substr(at);
    if (const size_t space = SpaceLength(rest)) {
      at += space;
      continue;
    }
    Token& token = tokens.emplace_back(Token{.begin = at, .end = at});
    if (rest[0] == '\'' || rest[0] == '"') {
      RETURN_IF_ERROR(ReadQuoted(source, token));
    } else if (absl::ascii_isdigit(rest[rest[0] == '.' && rest.size() > 1 ? 1 : 0])) {
      RETURN_IF_ERROR(ReadNumber(source, token));
    } else if (StartsWithWordCharacter(rest)) {
      while (StartsWithWordCharacter(source.substr(token.end))) ++token.end;
      token.kind = Token::kWord;
      token.text = absl::AsciiStrToLower(rest.substr(0, token.end - at));
    } else {
      RETURN_IF_ERROR(ReadSymbol(source, token));
    }
    at = token.end;
  }
  tokens.push_back({.begin = at, .end = at});
  return tokens;
}

absl::Status RuleError(absl::string_view source, size_t offset, absl::string_view message) {
  const auto characters = std::count_if(source.begin(), source.begin() + offset,
                                        [](char c) { return (c & 0xC0) != 0x80; });
  return absl::InvalidArgumentError(absl::StrCat("column ", characters + 1, ": ", message));
}

}  // namespace slotmatch
