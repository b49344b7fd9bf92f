#include "core/rules/syntax.h"
#include "tests/fuzz/checks.h"

namespace slotmatch {

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const absl::string_view source = AsText(data, size);
  const auto check = [&](const Syntax& node) {
    Require(node.begin < node.end && node.end <= size, "a node lies within the source");
    Require(node.depth <= RuleLimits().max_depth, "depth is bounded");
  };
  const auto expression = ParseExpression(source);
  const auto keys = ParseOrderBy(source);
  CheckStatus(expression.status());
  CheckStatus(keys.status());
  if (expression.ok()) {
    expression->Walk(check);
    Require(keys.ok() && keys->size() == 1, "an expression is a sort key");
  }
  if (!keys.ok()) return 0;
  for (const SortKeySyntax& key : *keys) key.expression.Walk(check);
  return 0;
}

}  // namespace slotmatch
