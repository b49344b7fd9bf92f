#include "core/audit/naming.h"

#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

// Keeps a sentence's size apart from the size of the ids in it.
std::string Short(absl::string_view id) {
  if (!id.empty() && id.size() <= 100) return Printable(id);
  const std::string quoted = Quote(id);
  return id.empty() ? quoted : quoted.substr(1, quoted.size() - 2);
}

}  // namespace

std::string PlaceName(absl::string_view branch, absl::string_view terms) {
  return terms.empty() ? Short(branch) : absl::StrCat(Short(branch), " (", Short(terms), ")");
}

std::string ContractName(absl::string_view agent, absl::string_view branch,
                         absl::string_view terms) {
  return absl::StrCat(Short(agent), " at ", PlaceName(branch, terms));
}

std::string ContractName(const Market& market, const Contract& contract) {
  return ContractName(market.id(contract.agent), market.id(contract.branch),
                      market.terms(contract));
}

std::string SetName(const Market& market, std::span<const Contract> contracts) {
  constexpr size_t kMostNamed = 16;
  std::string text = "{";
  for (size_t i = 0; i < std::min(contracts.size(), kMostNamed); ++i) {
    absl::StrAppend(&text, i == 0 ? "" : ", ",
                    PlaceName(market.id(contracts[i].agent), market.terms(contracts[i])));
  }
  if (contracts.size() > kMostNamed)
    absl::StrAppend(&text, " and ", WithCommas(contracts.size() - kMostNamed), " more");
  return text + "}";
}

std::string SeatsName(const Market& market, GroupIndex group) {
  return absl::StrCat("the ", Quote(market.id(group)), " seats of ",
                      Short(market.id(market.group(group).branch)));
}

}  // namespace slotmatch
