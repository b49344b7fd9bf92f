#include "server/service/encoder.h"

#include <cmath>

namespace slotmatch {

void Encoder::Write(const ValueView& value, google::protobuf::Value* out) {
  if (const auto* number = std::get_if<double>(&value)) {
    // JSON has no number for these.
    if (std::isinf(*number)) return out->set_string_value(*number > 0 ? "Infinity" : "-Infinity");
    out->set_number_value(*number);
  } else if (const auto* flag = std::get_if<bool>(&value)) {
    out->set_bool_value(*flag);
  } else if (const auto* text = std::get_if<absl::string_view>(&value)) {
    Text(*text, out->mutable_string_value());
  } else {
    out->set_null_value(google::protobuf::NULL_VALUE);
  }
}

void Encoder::Write(const Contract& contract, v1::Contract* out) {
  Text(market_.id(contract.agent), out->mutable_agent());
  Text(market_.id(contract.branch), out->mutable_branch());
  Text(market_.terms(contract), out->mutable_terms());
}

void Encoder::Write(std::span<const Contract> contracts, Repeated<v1::Contract>* out) {
  for (size_t i = 0; i < contracts.size() && ok(); ++i) Write(contracts[i], out->Add());
}

void Encoder::Write(const Contract& contract, GroupIndex group, v1::Assignment* out) {
  Text(market_.id(contract.agent), out->mutable_agent());
  Text(market_.id(contract.branch), out->mutable_branch());
  if (const absl::string_view terms = market_.terms(contract); !terms.empty())
    Text(terms, out->mutable_terms());
  if (group.exists()) Text(market_.id(group), out->mutable_slot());
  out->set_choice(contract.choice);
}

void Encoder::Write(std::span<const Placement> placements, Repeated<v1::Assignment>* out) {
  for (size_t i = 0; i < placements.size() && ok(); ++i)
    Write(placements[i].contract, placements[i].group, out->Add());
}

void Encoder::Write(const Seating& seating, Repeated<v1::Assignment>* out) {
  for (const AgentIndex agent : market_.agents()) {
    const Seat& seat = seating[agent];
    if (!ok()) return;
    if (seat.matched()) Write(market_.contract(agent, seat), seat.group, out->Add());
  }
}

void Encoder::WriteCutoff(GroupIndex index, const Contract& contract, uint64_t lottery_number,
                          bool tie, v1::Cutoff* out) {
  const SlotGroup& group = market_.group(index);
  if (group.rule == nullptr) return out->set_rank(group.ranking->at(contract.index));
  for (const auto& [expression, descending] : group.rule->order_by) {
    if (!memory_.Add(96)) return;
    v1::SortValue* value = out->add_sort_values();
    Text(expression.source, value->mutable_key());
    value->set_descending(descending);
    Write(market_.Decode(expression, expression.Evaluate(contract)), value->mutable_value());
  }
  Text(LotteryText(lottery_number), out->mutable_lottery_number());
  out->set_decided_by_lottery(tie);
}

void WriteWarnings(const std::vector<std::string>& warnings, Repeated<std::string>* out) {
  for (const std::string& warning : warnings) *out->Add() = warning;
}

}  // namespace slotmatch
