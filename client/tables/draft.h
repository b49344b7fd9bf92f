// A market while it is being read from its tables, and what the steps of that reading share.

#ifndef SLOTMATCH_CLIENT_TABLES_DRAFT_H_
#define SLOTMATCH_CLIENT_TABLES_DRAFT_H_

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "client/forms/rule_usage.h"
#include "client/sheets/findings.h"
#include "client/tables/column_values.h"
#include "client/tables/ids.h"
#include "client/tables/table.h"
#include "client/tables/table_set.h"
#include "core/base/large_vector.h"

namespace slotmatch::tables {

// Every contract, by agent and then by choice.
struct Contracts {
  size_t size() const { return rows.size(); }

  LargeVector<uint32_t> starts;  // Where each agent's begin, and then where the last one's end.
  LargeVector<uint32_t> rows;    // In the table that they were read from.
  LargeVector<uint32_t> branches;
  LargeVector<uint32_t> terms;  // Numbers in Draft::terms; empty if the table has no terms.
  // Until the lists are tidied: each one's order, lowest first, and its place in the table's
  // columns if a row has several contracts.
  LargeVector<uint32_t> ranks, columns;
};

// A column that gives an attribute.
struct Attribute {
  enum Owner { kAgent, kContract, kBranch };

  const std::string& name() const { return values.column->heading.name; }
  uint32_t Row(size_t index) const { return rows == nullptr ? index : (*rows)[index]; }
  bool Has(size_t index) const { return Row(index) != kNone && values.Has(Row(index)); }

  Values values;
  Owner owner = kAgent;
  const LargeVector<uint32_t>* rows =
      nullptr;  // Each owner's row, or kNone. Null if it is their number.
};

// A seat that an agent holds.
struct Holding {
  uint32_t branch = kNone, terms = 0;
  uint32_t slot = 0;  // From 1; 0 is the branch's last.
  bool final = false;
};

// What the settings table says of columns, by lower-case name.
struct ColumnSettings {
  struct ExactText {
    std::string column, text, place;
  };

  std::map<std::string, ValueType> types;
  std::map<std::string, size_t> digits;
  std::vector<ExactText> exact_texts;
};

struct Draft {
  struct LoadedTable {
    Source* source;
    Table table;
  };

  Draft(TableSet set, ReadOptions options, Findings& findings);

  // If the source cannot be opened, the header is empty, and Load reports why.
  Header Propose(Source& source, const TableSpec& spec) const;
  // Applies --blank and the settings for columns. Null after a fault.
  Table* Load(Source& source, Header header);
  // The same, for a table whose other columns are attributes.
  Table* LoadWithAttributes(Source& source, Header header);
  // Registers each attribute column of `table`.
  void AddAttributes(Table& table, Attribute::Owner owner, const LargeVector<uint32_t>* rows);
  bool IsOptional(const std::string& name) const;
  bool HasAttribute(const std::string& name, bool of_branch) const;
  // The number in `terms` of each row's terms.
  RowValues ReadTerms(const Table& table, Column& column);

  TableSet set;
  ReadOptions options;
  Findings& findings;
  ColumnSettings columns;

  RuleUsage usage;           // Of every rule.
  RuleUsage agent_usage;     // Of those that are over the agent alone.
  RuleUsage fallback_usage;  // Of those that are over contracts without attributes.

  std::deque<LoadedTable> tables;
  std::deque<LargeVector<uint32_t>> row_maps;  // What attributes point to.
  std::vector<Attribute> attributes;
  IdIndex agents, branches;
  TextIndex terms;  // The first is "".
  Contracts contracts;
  RowValues agent_of_row;  // In the table of the lists.
  bool has_agents_table = false;
  std::vector<Holding> held;  // For each agent, or empty.
  v1::Market market;          // All but the agents.
};

// The names that rules use, as TableSpec takes them.
std::vector<std::string> NamesOf(const std::map<std::string, std::string>& places);

// The first row of each of `count` ids, or kNone.
LargeVector<uint32_t> FirstRows(const RowValues& ids, size_t count);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_DRAFT_H_
