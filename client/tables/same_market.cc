#include "client/tables/same_market.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/forms/held_seats.h"
#include "client/forms/market_forms.h"
#include "client/tables/settings.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "google/protobuf/util/message_differencer.h"

namespace slotmatch::tables {
namespace {

using google::protobuf::Value;

absl::Status SameText(absl::string_view what, absl::string_view written, absl::string_view read) {
  if (written == read) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(what, " ", Quote(written), ", which would be read back as ", Quote(read)));
}

absl::Status SameAttributes(const std::string& owner, const ValueMap& written, const ValueMap& read,
                            std::set<std::string>& changed) {
  absl::Status status;
  for (const auto& [name, value] : ValuesOf(written)) {
    const auto found = read.find(name);
    const Value& other = found == read.end() ? Value::default_instance() : found->second;
    if (other.kind_case() == value->kind_case() && other.number_value() == value->number_value() &&
        other.bool_value() == value->bool_value() && other.string_value() == value->string_value())
      continue;
    changed.insert(name);
    status.Update(absl::InvalidArgumentError(absl::StrCat(
        "the attribute ", Quote(name), " of ", Quote(owner),
        value->has_string_value() ? ", " + Quote(value->string_value()) : "",
        ", which would be read back as ", found == read.end() ? "missing" : "another value")));
  }
  return status;
}

absl::Status SameAgent(const v1::Agent& written, const v1::Agent& read,
                       std::set<std::string>& changed) {
  RETURN_IF_ERROR(SameText("the agent", written.id(), read.id()));
  if (written.preferences_size() != read.preferences_size())
    return absl::InvalidArgumentError("the list of " + Quote(written.id()));
  absl::Status status =
      SameAttributes(written.id(), written.attributes(), read.attributes(), changed);
  for (int k = 0; k < written.preferences_size(); ++k) {
    const v1::Preference &a = written.preferences(k), &b = read.preferences(k);
    status.Update(SameText("the branch", a.branch(), b.branch()));
    status.Update(SameText("the terms", a.terms(), b.terms()));
    status.Update(SameAttributes(written.id(), a.attributes(), b.attributes(), changed));
  }
  return status;
}

// All but the agents, the held seats and the attributes, without the spaces around rules.
v1::Market PolicyOf(const v1::Market& market) {
  v1::Market policy = WithoutAgents(market);
  policy.clear_optional_attributes();
  for (v1::Branch& branch : *policy.mutable_branches()) {
    branch.clear_attributes();
    for (v1::SlotGroup& group : *branch.mutable_slots()) {
      absl::StripAsciiWhitespace(group.mutable_eligible());
      absl::StripAsciiWhitespace(group.mutable_order_by());
      for (v1::Minimum& minimum : *group.mutable_minimums())
        absl::StripAsciiWhitespace(minimum.mutable_eligible());
    }
  }
  for (v1::Pool& pool : *policy.mutable_pools())
    absl::StripAsciiWhitespace(pool.mutable_order_by());
  for (const RuleSetting& rule : RuleSettings()) absl::StripAsciiWhitespace(&rule.in(policy));
  if (!market.has_fallback()) policy.clear_fallback();
  return policy;
}

absl::Status SameHeldSeats(const v1::Market& written, const v1::Market& read) {
  std::vector<std::string> seats[2];
  for (const int i : {0, 1}) {
    ForEachHeldSeat(i == 0 ? written : read, [&](const v1::HeldSeat& seat) {
      seats[i].push_back(absl::StrCat(seat.agent(), "\n", seat.branch(), "\n", seat.terms(), "\n",
                                      seat.slot(), seat.final() ? "\nfinal" : ""));
    });
    std::ranges::sort(seats[i]);
  }
  const auto differs = std::ranges::mismatch(seats[0], seats[1]).in1;
  return differs == seats[0].end()
             ? absl::OkStatus()
             : absl::InvalidArgumentError("the held seat of " +
                                          Quote(differs->substr(0, differs->find('\n'))));
}

}  // namespace

absl::Status SameMarket(const v1::Market& written, const v1::Market& read,
                        std::set<std::string>& changed) {
  absl::Status status = SameText("the seed", written.lottery().seed(), read.lottery().seed());
  for (int b = 0; b < written.branches_size(); ++b) {
    const v1::Branch &branch = written.branches(b), &copy = b < read.branches_size()
                                                                ? read.branches(b)
                                                                : v1::Branch::default_instance();
    status.Update(SameText("the branch", branch.id(), copy.id()));
    status.Update(SameAttributes(branch.id(), branch.attributes(), copy.attributes(), changed));
  }
  AgentCursor originals(written), copies(read);
  while (const v1::Agent* agent = originals.Next()) {
    const v1::Agent* copy = copies.Next();
    status.Update(
        SameAgent(*agent, copy != nullptr ? *copy : v1::Agent::default_instance(), changed));
  }
  RETURN_IF_ERROR(status);
  RETURN_IF_ERROR(SameHeldSeats(written, read));
  std::string differences;
  {
    google::protobuf::util::MessageDifferencer differencer;
    differencer.ReportDifferencesToString(&differences);
    if (differencer.Compare(PolicyOf(written), PolicyOf(read))) return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      "what would be " +
      Printable(differences.substr(0, std::min<size_t>(differences.find('\n'), 300))));
}

}  // namespace slotmatch::tables
