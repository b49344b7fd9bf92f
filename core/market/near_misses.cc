#include "core/market/near_misses.h"

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

std::string Fold(absl::string_view text) {
  return absl::AsciiStrToLower(absl::StripAsciiWhitespace(text));
}

}  // namespace

void NearMisses::Add(const Expression& expression, absl::string_view owner) {
  expression.Walk([&](const Expression& node) {
    if (node.op != Op::kEqual && node.op != Op::kNotEqual && node.op != Op::kIn &&
        node.op != Op::kNotIn && node.op != Op::kCaseOf)
      return;
    const Expression& name = node.operands[node.operands[0].column != nullptr ? 0 : 1];
    if (name.column == nullptr) return;
    for (size_t i = 0; i < node.operands.size(); ++i) {
      const Expression& literal = node.operands[i];
      if (literal.op != Op::kText || IsResult(node.op, i, node.operands.size())) continue;
      const auto code = static_cast<size_t>(literal.constant);
      if (seen_.insert({name.column, code}).second)
        tests_.push_back({name.column, name.source, code, owner});
    }
  });
}

void NearMisses::Report(
    absl::FunctionRef<void(absl::string_view, absl::string_view)> report) const {
  if (tests_.empty()) return;
  absl::flat_hash_map<std::string, std::vector<size_t>> spellings;
  for (const Test& test : tests_) spellings.try_emplace(Fold(Text(test.code)));
  for (size_t code = 0; code < data_.sorted_texts.size() && !execution_.Cancelled(); ++code) {
    const auto found = spellings.find(Fold(Text(code)));
    if (found != spellings.end()) found->second.push_back(code);
  }
  absl::flat_hash_map<const Column*, std::vector<bool>> held;
  for (const Test& test : tests_) {
    for (const size_t code : spellings[Fold(Text(test.code))]) {
      if (execution_.Cancelled()) return;
      if (code == test.code || seen_.contains({test.column, code})) continue;
      std::vector<bool>& holds = held[test.column];
      if (holds.empty()) {
        holds.resize(data_.sorted_texts.size());
        for (size_t row = 0; row < test.column->size(); ++row) {
          const double value = test.column->At(row);
          if (!std::isnan(value)) holds[static_cast<size_t>(value)] = true;
        }
      }
      if (!holds[code]) continue;
      report(
          test.owner,
          absl::StrCat("the rule compares ", Printable(test.name), " with ", Quote(Text(test.code)),
                       ", but the data ", holds[test.code] ? "also" : "only", " has ",
                       Quote(Text(code)), ", which does not match: text is compared exactly"));
      break;
    }
  }
}

}  // namespace slotmatch
