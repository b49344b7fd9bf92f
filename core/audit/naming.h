// How the audits' sentences name things.

#ifndef SLOTMATCH_CORE_AUDIT_NAMING_H_
#define SLOTMATCH_CORE_AUDIT_NAMING_H_

#include <span>
#include <string>

#include "core/market/market.h"

namespace slotmatch {

// `north`, or `business (cash)`.
std::string PlaceName(absl::string_view branch, absl::string_view terms);

// `ana at north`, or `ana at business (cash)`.
std::string ContractName(absl::string_view agent, absl::string_view branch,
                         absl::string_view terms);
std::string ContractName(const Market& market, const Contract& contract);

// `{ana (cash), ben}`: contracts at one branch, cut short if they are many.
std::string SetName(const Market& market, std::span<const Contract> contracts);

// `the "open" seats of north`.
std::string SeatsName(const Market& market, GroupIndex group);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_AUDIT_NAMING_H_
