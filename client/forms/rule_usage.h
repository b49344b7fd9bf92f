// Learns from the rules which columns are needed, and what each must hold.

#ifndef SLOTMATCH_CLIENT_FORMS_RULE_USAGE_H_
#define SLOTMATCH_CLIENT_FORMS_RULE_USAGE_H_

#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "core/rules/syntax.h"

namespace slotmatch::tables {

enum class ValueType { kNumber, kText, kFlag };

// What rules do with some attributes that must share a type, because they are compared.
struct Usage {
  std::set<std::string> names;
  std::map<ValueType, std::string>
      needs;             // Each type called for, and the place of a rule that does.
  bool ordered = false;  // Sorted by, or compared with < or >.
  bool meets_branch_id = false;
  bool is_id = false;           // It names something, such as a family.
  std::set<std::string> texts;  // The literals that they are compared with.
  double largest_number = 0;
};

class RuleUsage {
 public:
  // `place` names the rule in messages.
  void AddTest(const Syntax& test, const std::string& place);
  void AddValue(const Syntax& value, bool ordered, const std::string& place);
  void AddNumber(const Syntax& value, const std::string& place);
  void AddId(const Syntax& value, const std::string& place);

  // The names used bare, and as branch.NAME, each with the place of its first use.
  const std::map<std::string, std::string>& names() const { return names_; }
  const std::map<std::string, std::string>& branch_names() const { return branch_names_; }
  // The place of a rule that reads `terms`, or "".
  const std::string& terms_place() const { return terms_place_; }
  // Every text literal in any rule.
  const std::set<std::string>& texts() const { return texts_; }

  // Each name is in exactly one.
  std::vector<Usage> Usages() const;

 private:
  void AddParts(const Syntax& root, const std::string& place);
  // Records that `values` have one type, along with what `usage` already says of it.
  void Unite(std::span<const Syntax> values, Usage usage, const std::string& place);

  std::map<std::string, std::string> names_, branch_names_;
  std::string terms_place_;
  std::set<std::string> texts_;
  std::vector<Usage> usages_;  // One that was merged into another has no names.
  std::map<std::string, size_t> usage_of_;
};

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_FORMS_RULE_USAGE_H_
