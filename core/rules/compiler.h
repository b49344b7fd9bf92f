#ifndef SLOTMATCH_CORE_RULES_COMPILER_H_
#define SLOTMATCH_CORE_RULES_COMPILER_H_

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/rules/expression.h"
#include "core/rules/syntax.h"

namespace slotmatch {

// What the names and texts in a rule stand for.
class Vocabulary {
 public:
  virtual ~Vocabulary() = default;

  // The column for a name, spelt `spelling` in the rule. Null if it is allowed but has no column.
  virtual absl::StatusOr<const Column*> ColumnFor(const Syntax& name,
                                                  absl::string_view spelling) const = 0;
  virtual double CodeOf(absl::string_view text) const = 0;
};

// Type-checks `syntax`, which was parsed from `source`. The result has the type `wanted`, unless
// that is kUnknown. It refers to `source` and to the vocabulary's columns.
absl::StatusOr<Expression> Compile(const Syntax& syntax, absl::string_view source,
                                   const Vocabulary& vocabulary, Type wanted = Type::kUnknown);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_RULES_COMPILER_H_
