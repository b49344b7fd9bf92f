#include "client/render/phrases.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

std::string Words(absl::string_view name, absl::string_view prefix) {
  return absl::AsciiStrToLower(
      absl::StrReplaceAll(name.substr(std::min(name.size(), prefix.size())), {{"_", " "}}));
}

std::string ValuePhrase(const google::protobuf::Value& value) {
  if (value.has_number_value()) return FormatNumber(value.number_value());
  if (value.has_bool_value()) return YesNo(value.bool_value());
  return value.has_string_value() ? value.string_value() : "missing";
}

// A long expression would push the values out of sight.
std::string KeyPhrase(const std::string& key) {
  std::string text = key;
  std::ranges::replace_if(text, absl::ascii_isspace, ' ');
  size_t cut = 24;
  if (text.size() <= cut + 4) return text;
  while (cut > 0 && (text[cut] & 0xC0) == 0x80) --cut;
  return text.substr(0, cut) + "...";
}

}  // namespace

std::string CutoffPhrase(const v1::Cutoff& cutoff) {
  if (cutoff.rank() != 0) return absl::StrCat("rank ", cutoff.rank());
  std::vector<std::string> parts;
  for (const v1::SortValue& value : cutoff.sort_values())
    parts.push_back(absl::StrCat(KeyPhrase(value.key()), ": ", ValuePhrase(value.value())));
  if (!cutoff.lottery_number().empty() && (cutoff.decided_by_lottery() || parts.empty()))
    parts.push_back("lottery: " + cutoff.lottery_number().substr(0, 8));
  return absl::StrJoin(parts, ", ");
}

std::string PlacePhrase(const std::string& branch, const std::string& terms) {
  return terms.empty() ? branch : absl::StrCat(branch, " (", terms, ")");
}

std::string OrderPhrase(const v1::SlotOrder& order) { return absl::StrJoin(order.slots(), " > "); }

std::string FaultPhrase(v1::FaultKind kind) {
  return Words(v1::FaultKind_Name(kind), "FAULT_KIND_");
}

std::string ReasonPhrase(v1::Reason reason) { return Words(v1::Reason_Name(reason), "REASON_"); }

std::string OriginPhrase(v1::Origin origin) {
  return origin == v1::ORIGIN_UNSPECIFIED ? "new" : Words(v1::Origin_Name(origin), "ORIGIN_");
}

std::string ChoicePhrase(uint32_t choice) { return choice == 0 ? "not listed" : Ordinal(choice); }

std::string Percent(double share) {
  if (share == 0 || share == 1) return share == 0 ? "0%" : "100%";
  return share < 0.0005    ? "<0.1%"
         : share >= 0.9995 ? ">99.9%"
                           : absl::StrFormat("%.1f%%", 100 * share);
}

}  // namespace slotmatch
