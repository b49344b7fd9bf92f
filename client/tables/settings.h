// The optional table for the parts of a market that have no row elsewhere.

#ifndef SLOTMATCH_CLIENT_TABLES_SETTINGS_H_
#define SLOTMATCH_CLIENT_TABLES_SETTINGS_H_

#include <map>
#include <string>

#include "client/forms/rule_usage.h"
#include "client/sheets/findings.h"
#include "client/sheets/rows.h"
#include "client/tables/read_options.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch::tables {

using DeclaredTypes = std::map<std::string, ValueType>;  // By lower-case attribute name.

// Sets the lottery and the optional attributes of `market`, and whichever of the decimal mark and
// the date order `options` leaves open.
DeclaredTypes ReadSettings(Sheet sheet, ReadOptions& options, v1::Market& market,
                           Findings& findings);

// The setting that declares a column to be of `type`.
const char* DeclarationOf(ValueType type);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_SETTINGS_H_
