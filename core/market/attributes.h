#ifndef SLOTMATCH_CORE_MARKET_ATTRIBUTES_H_
#define SLOTMATCH_CORE_MARKET_ATTRIBUTES_H_

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/container/node_hash_map.h"
#include "absl/status/statusor.h"
#include "core/market/draft.h"
#include "core/rules/syntax.h"

namespace slotmatch {

// What an expression may read.
enum class Reach {
  kContract,  // Everything.
  kAgent,
  kBranch,
  kStudy,  // All that is known before the market is solved.
};

// Checks a market's attributes, keeps those that rules read, and then binds rules to them. Call
// Expect() for every expression, then add the values, then call Finish().
class Attributes {
 public:
  using Path = absl::FunctionRef<std::string()>;

  struct Attribute {
    std::string name;  // As first spelt.
    Type type = Type::kUnknown;
    std::string typed_at;  // The path of the value that set the type.
    bool clashed = false;
    // By scope:
    std::array<bool, 3> present = {}, wanted = {};
    std::array<size_t, 3> rows_done = {};
    std::array<Column*, 3> columns = {};
  };

  Attributes(Draft& draft, size_t max_names) : draft_(draft), max_names_(max_names) {}

  void Expect(const Syntax& expression);
  void AllowMissing(absl::string_view name);
  void AllowFamilySeated() { has_families_ = true; }

  // Records one value. Within a scope, rows must come in order.
  void Set(Scope scope, size_t row, absl::string_view name, const ValueView& value, Path path);

  // Announces values of `type`, or none if it is kUnknown, for some of the rows in [begin, end).
  // Returns the column to put them in; null if they are faulty or no rule reads them.
  Column* Open(Scope scope, size_t begin, size_t end, absl::string_view name, Type type, Path path);
  // What to put in a column for `text`. Finish() replaces it with the final code.
  double Intern(absl::string_view text) { return draft_.data->texts.Intern(text); }

  void Finish();

  // As in Vocabulary.
  absl::StatusOr<const Column*> ColumnFor(const Syntax& name, absl::string_view spelling,
                                          Reach reach) const;
  double CodeOf(absl::string_view text) const;

 private:
  Attribute* Find(absl::string_view name, Path path);
  Column* NewColumn(Type type, Scope scope);
  absl::Status CheckReach(const Syntax& name, absl::string_view spelling, Reach reach) const;
  void AddUnlistedRows();
  void AddBuiltInColumns();
  void FallBackOnAgents(Attribute& attribute) const;
  void SortTexts();

  Draft& draft_;
  size_t max_names_;
  bool has_families_ = false;
  absl::node_hash_map<std::string, Attribute> by_name_;  // In lower case.
  absl::flat_hash_map<std::string, Attribute*> by_spelling_;
  std::array<Attribute*, 3> last_used_ = {};  // By scope.
  absl::flat_hash_set<std::string> read_bare_, read_of_branch_, optional_;
  absl::flat_hash_map<Op, Column*> built_in_;
  std::vector<uint32_t> codes_;  // By a text's number.
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_ATTRIBUTES_H_
