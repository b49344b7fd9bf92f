#include "core/market/agent_block.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

class BlockReader {
 public:
  BlockReader(const AgentBlockView& block, Draft& draft, Attributes& attributes)
      : block_(block),
        draft_(draft),
        data_(*draft.data),
        attributes_(attributes),
        start_(draft.blocks.back()) {}

  bool Read(HeldSeats& held) {
    const uint64_t contracts = std::accumulate(block_.preference_counts.begin(),
                                               block_.preference_counts.end(), uint64_t{0});
    if (!HasSize("preference_counts", block_.preference_counts.size(), block_.ids.size(), "ids") ||
        !HasSize("branches", block_.branches.size(), contracts, "preference_counts")) {
      return false;
    }
    ReadAgents();
    ReadBranches();
    if (!ReadTerms()) return false;
    ReadColumns("agent_attributes", block_.agent_attributes, Scope::kAgent, start_.agent,
                block_.ids.size());
    ReadColumns("contract_attributes", block_.contract_attributes, Scope::kContract,
                start_.contract, contracts);
    ReadHeld(held);
    return true;
  }

 private:
  std::string Path(absl::string_view field) const {
    return absl::StrCat("agent_blocks[", draft_.blocks.size() - 1, "].", field);
  }

  bool HasSize(absl::string_view field, size_t size, size_t wanted, absl::string_view by) {
    if (size != wanted) {
      draft_.Reject(Path(field), absl::StrCat("has ", Count(size, "value"), ", but ", by,
                                              " call for ", WithCommas(wanted)));
    }
    return size == wanted;
  }

  // Whether every code is below `size`, the number of `things`.
  bool InRange(absl::string_view field, std::span<const uint32_t> codes, size_t size,
               absl::string_view things) {
    const auto bad = std::ranges::find_if(codes, [&](uint32_t code) { return code >= size; });
    if (bad != codes.end()) {
      draft_.Reject(absl::StrCat(Path(field), "[", bad - codes.begin(), "]"),
                    absl::StrCat("is ", *bad, ", but there ", size == 1 ? "is " : "are ",
                                 Count(size, things), ", counted from 0"));
    }
    return bad == codes.end();
  }

  void ReadAgents() {
    ContractIndex next(start_.contract);
    for (size_t i = 0; i < block_.ids.size() && !draft_.stopped(); ++i) {
      draft_.CheckId(block_.ids[i], [&] { return draft_.AgentIdPath(start_.agent + i); });
      data_.agent_ids.Append(block_.ids[i]);
      data_.first_contract.push_back(next);
      next = next + block_.preference_counts[i];
    }
  }

  void ReadBranches() {
    const size_t branches = draft_.size.branches;
    data_.contract_branch.resize(start_.contract + block_.branches.size());
    bool valid = true;
    ContractIndex contract(start_.contract);
    for (const uint32_t branch : block_.branches) {
      data_.contract_branch[contract] =
          branch < branches ? BranchIndex(branch) : BranchIndex::None();
      valid &= branch < branches;
      ++contract;
    }
    if (!valid) InRange("branches", block_.branches, branches, "branch");
  }

  // Checks that `terms` has `size` values, and gives each text of its dictionary a number.
  bool NumberTerms(const std::string& field, const TextValuesView& terms, size_t size,
                   absl::string_view by, std::vector<uint32_t>& numbers) {
    if (!HasSize(field + ".codes", terms.codes.size(), size, by) ||
        !InRange(field + ".codes", terms.codes, terms.dictionary.size(), "dictionary text")) {
      return false;
    }
    for (const absl::string_view text : terms.dictionary) {
      if (draft_.stopped()) return false;
      if (!text.empty()) {
        draft_.CheckId(
            text, [&] { return absl::StrCat(Path(field), ".dictionary[", numbers.size(), "]"); });
      }
      numbers.push_back(data_.terms.Intern(text));
    }
    return true;
  }

  bool ReadTerms() {
    const TextValuesView& terms = block_.terms;
    if (terms.codes.empty() && terms.dictionary.empty()) return true;
    std::vector<uint32_t> numbers;
    if (!NumberTerms("terms", terms, block_.branches.size(), "preference_counts", numbers))
      return false;
    data_.contract_terms.resize(draft_.size.contracts, 0);
    for (size_t i = 0; i < terms.codes.size(); ++i) {
      data_.contract_terms[ContractIndex(start_.contract + i)] = numbers[terms.codes[i]];
    }
    return true;
  }

  bool HeldColumnsLineUp(std::vector<uint32_t>& terms) {
    const HeldColumnsView& held = block_.held;
    const auto fits = [&](absl::string_view field, size_t size) {
      return size == 0 || HasSize(field, size, held.branches.size(), "held.branches");
    };
    if (const auto row = std::ranges::adjacent_find(held.rows, std::greater_equal());
        row != held.rows.end()) {
      draft_.Reject(absl::StrCat(Path("held.rows"), "[", row - held.rows.begin() + 1, "]"),
                    absl::StrCat("is ", row[1], ", after row ", row[0], "; rows must ascend"));
      return false;
    }
    return fits("held.rows", held.rows.size()) && fits("held.slots", held.slots.size()) &&
           fits("held.final", held.final.size()) &&
           (!held.rows.empty() || held.branches.empty() ||
            HasSize("held.branches", held.branches.size(), block_.ids.size(), "ids")) &&
           InRange("held.rows", held.rows, block_.ids.size(), "row") &&
           InRange("held.branches", held.branches, draft_.size.branches, "branch") &&
           ((held.terms.codes.empty() && held.terms.dictionary.empty()) ||
            NumberTerms("held.terms", held.terms, held.branches.size(), "held.branches", terms));
  }

  void ReadHeld(HeldSeats& seats) {
    const HeldColumnsView& held = block_.held;
    std::vector<uint32_t> terms;
    if (!HeldColumnsLineUp(terms)) return;
    for (size_t i = 0; i < held.branches.size() && !draft_.stopped(); ++i) {
      const size_t row = held.rows.empty() ? i : held.rows[i];
      const AgentIndex agent(start_.agent + row);
      const BranchIndex branch(held.branches[i]);
      const IndexRange<GroupIndex> groups{data_.first_group[branch], data_.first_group[branch + 1]};
      const uint32_t slot = held.slots.empty() ? 0 : held.slots[i];
      if (slot > groups.size()) {
        draft_.Reject(
            absl::StrCat(Path("held.slots"), "[", i, "]"),
            absl::StrCat("is ", slot, ", but branch ", Quote(data_.branch_ids[branch.value()]),
                         " has ", Count(groups.size(), "slot group")));
        continue;
      }
      seats.Add(agent, data_.first_contract[agent] + block_.preference_counts[row], branch,
                terms.empty() ? 0 : terms[held.terms.codes[i]],
                slot == 0 ? GroupIndex::None() : groups.first + (slot - 1),
                !held.final.empty() && held.final[i],
                [&] { return absl::StrCat(Path("held.branches"), "[", i, "]"); });
    }
  }

  void ReadColumns(absl::string_view field, const std::vector<AttributeColumnView>& columns,
                   Scope scope, size_t first_row, size_t rows) {
    for (size_t i = 0; i < columns.size() && !draft_.stopped(); ++i) {
      const AttributeColumnView& column = columns[i];
      const std::string place = absl::StrCat(field, "[", i, "]");
      if (!IsSound(place, column, rows)) {
        attributes_.AllowMissing(column.name);  // Or each rule that reads it would be a fault too.
        continue;
      }
      const Type type = !column.flags.empty()         ? Type::kFlag
                        : !column.texts.codes.empty() ? Type::kText
                        : ValueCount(column) > 0      ? Type::kNumber
                                                      : Type::kUnknown;
      if (Column* target = attributes_.Open(scope, first_row, first_row + rows, column.name, type,
                                            [&] { return Path(place); })) {
        Copy(column, first_row, *target);
      }
    }
  }

  static size_t ValueCount(const AttributeColumnView& column) {
    return std::max({column.numbers.size(), column.integers.size(), column.flags.size(),
                     column.texts.codes.size()});
  }

  bool IsSound(const std::string& place, const AttributeColumnView& column, size_t rows) {
    const auto reject = [&](absl::string_view field, absl::string_view why) {
      draft_.Reject(Path(absl::StrCat(place, field)),
                    absl::StrCat("column ", Quote(column.name), " ", why));
      return false;
    };
    if (rows > 0 && column.texts.codes.empty() && !column.texts.dictionary.empty()) {
      return reject(
          ".texts.codes",
          "has a dictionary but no codes; give a code for each value, or drop the dictionary");
    }
    const size_t values = ValueCount(column);
    if (column.numbers.size() + column.integers.size() + column.flags.size() +
            column.texts.codes.size() >
        values) {
      return reject("", "has values in more than one of numbers, integers, flags and texts");
    }
    if (column.rows.empty() ? values != 0 && values != rows : values != column.rows.size()) {
      return reject("",
                    absl::StrCat("has ", Count(values, "value"), " for ",
                                 Count(column.rows.empty() ? rows : column.rows.size(), "row")));
    }
    if (const auto row = std::ranges::adjacent_find(column.rows, std::greater_equal());
        row != column.rows.end()) {
      return reject(
          absl::StrCat(".rows[", row - column.rows.begin() + 1, "]"),
          absl::StrCat("lists row ", row[1], " after row ", row[0], "; rows must ascend"));
    }
    const auto bad =
        std::ranges::find_if(column.numbers, [](double number) { return !std::isfinite(number); });
    if (bad != column.numbers.end()) {
      return reject(absl::StrCat(".numbers[", bad - column.numbers.begin(), "]"),
                    "must hold finite numbers");
    }
    if (!std::ranges::all_of(column.texts.dictionary, IsUtf8))
      return reject(".texts.dictionary", "is not UTF-8");
    return InRange(place + ".rows", column.rows, rows, "row") &&
           InRange(place + ".texts.codes", column.texts.codes, column.texts.dictionary.size(),
                   "dictionary text");
  }

  void Copy(const AttributeColumnView& column, size_t first_row, Column& target) {
    const auto copy = [&](const auto& values, const auto& convert) {
      for (size_t i = 0; i < values.size() && !draft_.execution.Cancelled(); ++i) {
        target.Set(first_row + (column.rows.empty() ? i : column.rows[i]), convert(values[i]));
      }
    };
    if (column.rows.empty()) {
      column.flags.empty() ? target.SetAll(first_row, column.integers)
                           : target.SetAll(first_row, column.flags);
    } else {
      copy(column.integers, std::identity());
      copy(column.flags, std::identity());
    }
    copy(column.numbers, std::identity());
    std::vector<double> interned(column.texts.dictionary.size(), kMissing);
    copy(column.texts.codes, [&](uint32_t code) {
      if (std::isnan(interned[code]))
        interned[code] = attributes_.Intern(column.texts.dictionary[code]);
      return interned[code];
    });
  }

  const AgentBlockView& block_;
  Draft& draft_;
  MarketData& data_;
  Attributes& attributes_;
  Draft::BlockStart start_;
};

}  // namespace

bool AppendAgentBlock(const AgentBlockView& block, Draft& draft, Attributes& attributes,
                      HeldSeats& held) {
  draft.blocks.push_back({static_cast<uint32_t>(draft.data->agent_ids.size()),
                          static_cast<uint32_t>(draft.data->contract_branch.size())});
  return BlockReader(block, draft, attributes).Read(held);
}

}  // namespace slotmatch
