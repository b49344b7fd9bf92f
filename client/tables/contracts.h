// Reads the agents' lists, from a row for each application or from numbered columns.

#ifndef SLOTMATCH_CLIENT_TABLES_CONTRACTS_H_
#define SLOTMATCH_CLIENT_TABLES_CONTRACTS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "client/forms/rule_usage.h"
#include "client/sheets/findings.h"
#include "client/tables/column_values.h"
#include "client/tables/ids.h"
#include "client/tables/read_options.h"
#include "client/tables/table.h"

namespace slotmatch::tables {

// Every contract, by agent and then by choice.
struct Contracts {
  std::vector<uint32_t> starts;  // Where each agent's begin, and then where the last one's end.
  std::vector<uint32_t> rows;    // In the table that they were read from.
  std::vector<uint32_t> branches;
  std::vector<uint32_t> terms;  // Numbers in `terms_texts`; empty if the table has no terms.
  TextIndex terms_texts;
};

struct ContractContext {
  const IdIndex& agents;
  IdIndex& branches;
  std::string branches_source;  // The name of the table that lists them.
  const RuleUsage& usage;
  const ReadOptions& options;
  Findings& findings;
};

// `agent_of_row` has each row's agent, or kNone. A row with no branch gives no contract.
Contracts ReadApplications(Table& applications, const std::vector<uint32_t>& agent_of_row,
                           const ContractContext& context);

// Reads "choice 1", "terms 1" and so on, from a table with one row for each agent in turn.
Contracts ReadNumberedChoices(Table& agents, const ContractContext& context);

bool HasNumberedChoices(const Header& header);

// Warns if a column of the applications looks like an agent's attribute that is written only once.
void WarnOfFirstRowsOnly(const Values& values, const Contracts& contracts, Findings& findings);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_CONTRACTS_H_
