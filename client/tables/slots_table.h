// Reads the rows of slot groups.

#ifndef SLOTMATCH_CLIENT_TABLES_SLOTS_TABLE_H_
#define SLOTMATCH_CLIENT_TABLES_SLOTS_TABLE_H_

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/string_view.h"
#include "client/tables/draft.h"

namespace slotmatch::tables {

TableSpec SlotsSpec();

// Adds each row's group to its branch, whose number `branches` has.
void AddSlotGroups(Table& slots, const RowValues& branches, Draft& draft);

// The count in each row. A missing one is a fault.
RowValues ReadCounts(Table& table, Draft& draft);

// Finds the groups that another table's `slot` column names.
class SlotFinder {
 public:
  SlotFinder(Table& table, Draft& draft);

  // The group's place in `branch`, from 1. It is 0 if the row names none, or after a fault.
  uint32_t operator()(size_t row, uint32_t branch);

 private:
  const Table& table_;
  const Column* column_;
  Draft& draft_;
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, uint32_t> places_;  // By branch and entry.
};

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_SLOTS_TABLE_H_
