#include "client/tables/limit_tables.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "client/cells/cell_text.h"
#include "client/tables/choose_table.h"
#include "client/tables/rule_cells.h"
#include "client/tables/slots_table.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

// Without a column of branches, a pool's are those whose rows in their own tables name it.
void AddMembersByColumn(const Table& pools, IdIndex& ids, Draft& draft) {
  bool found = false;
  for (Draft::LoadedTable& loaded : draft.tables) {
    Table& table = loaded.table;
    if (&table == &pools || table.Find("pool") == nullptr) continue;
    found = true;
    Findings reported;
    const RowValues branches =
        ResolveIds(table, *table.Find("branch"), {.noun = "branch"}, draft.branches, reported);
    const RowValues owners = ResolveIds(
        table, *table.Find("pool"), {.noun = "pool", .may_be_blank = true}, ids, draft.findings);
    for (size_t row = 0; row < table.size(); ++row) {
      if (branches[row] == kNone || owners[row] == kNone) continue;
      v1::Pool& pool = *draft.market.mutable_pools(owners[row]);
      const std::string& branch = draft.market.branches(branches[row]).id();
      if (std::ranges::count(pool.branches(), branch) == 0) pool.add_branches(branch);
    }
  }
  if (!found && pools.size() > 0)
    draft.findings.Fault(pools.name, "no column \"branch\" here, and no column \"pool\" in ",
                         draft.branches.source, ", says which branches each pool has");
}

}  // namespace

void ReadMinimums(Draft& draft) {
  const TableSpec spec{.required = {"branch", "count"},
                       .optional = {"slot", "minimum", "eligible"}};
  Source* source = TakeTable(draft, kMinimums, spec);
  if (source == nullptr) return;
  Header header = draft.Propose(*source, spec);
  // Without a count, "Minimum" is the number and not its id.
  if (!header.Has("count") && header.Has("minimum"))
    header.headings[header.Find("minimum")].name = "count";
  Table* table = draft.Load(*source, std::move(header));
  if (table == nullptr) return;
  const RowValues branches = ResolveIds(*table, *table->Find("branch"), {.noun = "branch"},
                                        draft.branches, draft.findings);
  const RowValues counts = ReadCounts(*table, draft);
  const RuleColumn eligible(*table, "eligible", draft);
  const Column* ids = table->Find("minimum");
  SlotFinder slots(*table, draft);
  for (size_t row = 0; row < table->size(); ++row) {
    if (branches[row] == kNone || counts[row] == kNone) continue;
    v1::Branch& branch = *draft.market.mutable_branches(branches[row]);
    const uint32_t slot = std::max<uint32_t>(slots(row, branches[row]), branch.slots_size() == 1);
    if (slot == 0) {
      draft.findings.Fault(table->Place(row), "branch ", Quote(branch.id()), " has ",
                           Count(branch.slots_size(), "slot group"),
                           "; name the minimum's in a column \"slot\"");
      continue;
    }
    v1::Minimum& minimum = *branch.mutable_slots(slot - 1)->add_minimums();
    if (ids != nullptr) minimum.set_id(ids->Spell(row));
    minimum.set_count(counts[row]);
    minimum.set_eligible(eligible[row]);
  }
}

void ReadPools(Draft& draft) {
  const TableSpec spec{.required = {"pool", "count"}, .optional = {"branch", "order_by"}};
  Source* source = TakeTable(draft, kPools, spec);
  Table* table = source == nullptr ? nullptr : draft.Load(*source, draft.Propose(*source, spec));
  if (table == nullptr) return;
  IdIndex ids;
  ids.source = table->name;
  const Column* members = table->Find("branch");
  const RowValues pools =
      DefineIds(*table, *table->Find("pool"), /*unique=*/members == nullptr, ids, draft.findings);
  const RowValues counts =
      ReadWholeNumbers(*table, *table->Find("count"), draft.options, draft.findings);
  const RowValues branches =
      members == nullptr ? RowValues{}
                         : ResolveIds(*table, *members, {.noun = "branch", .may_be_blank = true},
                                      draft.branches, draft.findings);
  const RuleColumn order_by(*table, "order_by", draft);
  for (uint32_t p = 0; p < ids.ids.size(); ++p)
    draft.market.add_pools()->set_id(std::string(ids.ids[p]));
  for (size_t row = 0; row < table->size(); ++row) {
    if (pools[row] == kNone) continue;
    v1::Pool& pool = *draft.market.mutable_pools(pools[row]);
    if ((counts[row] != kNone && pool.has_count() &&
         std::cmp_not_equal(counts[row], pool.count())) ||
        (!order_by[row].empty() && !pool.order_by().empty() && order_by[row] != pool.order_by())) {
      draft.findings.Fault(table->Place(row), "pool ", Quote(pool.id()),
                           " has another count or order in an earlier row; give them once, or "
                           "alike in each of its rows");
    }
    if (counts[row] != kNone) pool.set_count(counts[row]);
    if (!order_by[row].empty()) pool.set_order_by(order_by[row]);
    if (members != nullptr && branches[row] != kNone)
      pool.add_branches(draft.market.branches(branches[row]).id());
  }
  for (const v1::Pool& pool : draft.market.pools()) {
    if (!pool.has_count())
      draft.findings.Fault(table->name, "pool ", Quote(pool.id()), " has no count");
  }
  if (members == nullptr) return AddMembersByColumn(*table, ids, draft);
  for (Draft::LoadedTable& loaded : draft.tables) {
    if (const Column* column = loaded.table.Find("pool");
        column != nullptr && &loaded.table != table)
      draft.findings.Warn(loaded.table.Place(*column), "it is ignored, since ", table->name,
                          " lists each pool's branches");
  }
}

}  // namespace slotmatch::tables
