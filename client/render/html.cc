#include "client/render/html.h"

#include <openssl/sha.h>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/embedded.h"
#include "client/render/seats.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "protocol/json/writer.h"

namespace slotmatch {
namespace {

std::string JsonText(absl::string_view text) {
  return absl::StrCat("\"", absl::StrReplaceAll(Printable(text), {{"\\", "\\\\"}, {"\"", "\\\""}}),
                      "\"");
}

// Each agent as a flat JSON array: their id, then numbers. Texts that repeat are numbers too, into
// a dictionary, which keeps 100,000 agents to a few megabytes. report/agents.js reads the rows.
class AgentRows {
 public:
  void Start(absl::string_view agent) {
    absl::StrAppend(&rows_, rows_.empty() ? "[" : "],\n[", JsonText(agent));
  }
  void Add(double number) { absl::StrAppend(&rows_, ",", FormatNumber(number)); }
  void Add(absl::string_view text) {
    const auto [entry, is_new] = numbers_.try_emplace(text, numbers_.size());
    if (is_new) absl::StrAppend(&texts_, texts_.empty() ? "" : ",", JsonText(text));
    absl::StrAppend(&rows_, ",", entry->second);
  }
  void Add(const SeatView& seat) {
    Add(seat.choice);
    for (const absl::string_view text : {seat.branch, seat.terms, seat.slot}) Add(text);
  }
  void Add(const v1::Assignment& seat) {
    Add(SeatView{"", seat.branch(), seat.terms(), seat.slot(), seat.choice()});
  }

  std::string Json() const {
    return absl::StrCat("\"texts\":[", texts_, "],\"agents\":[", rows_, rows_.empty() ? "" : "]",
                        "]");
  }

 private:
  absl::flat_hash_map<std::string, size_t> numbers_;
  std::string texts_, rows_;
};

std::string Sha256Base64(absl::string_view text) {
  unsigned char digest[SHA256_DIGEST_LENGTH];
  SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(), digest);
  return absl::Base64Escape({reinterpret_cast<const char*>(digest), sizeof digest});
}

absl::StatusOr<std::string> Page(absl::string_view kind, const google::protobuf::Message& response,
                                 const AgentRows& agents, const PageSubject& subject) {
  ASSIGN_OR_RETURN(const std::string json, ToJson(response, {.indented = false}));
  const std::string names =
      absl::StrJoin(subject.names, ",",
                    [](std::string* out, const std::string& name) { *out += JsonText(name); });
  const std::string data = absl::StrCat("{\"kind\":\"", kind, "\",\"names\":[", names,
                                        "],\"seed\":", JsonText(subject.seed),
                                        ",\"response\":", json, ",", agents.Json(), "}");
  const std::string script =
      absl::StrCat("\"use strict\";\n", Embedded("dom.js"), Embedded("charts.js"),
                   Embedded("agents.js"), Embedded("report.js"));
  // Without "<", nothing in the data can end its element. The policy lets only our script run.
  return absl::StrReplaceAll(Embedded("page.html"),
                             {{"@STYLE@", Embedded("report.css")},
                              {"@SCRIPT@", script},
                              {"@HASH@", Sha256Base64(script)},
                              {"@DATA@", absl::StrReplaceAll(data, {{"<", "\\u003c"}})}});
}

}  // namespace

absl::StatusOr<std::string> ToHtml(v1::SolveResponse response, const v1::Market& market,
                                   const PageSubject& subject) {
  AgentRows agents;
  RETURN_IF_ERROR(ForEachSeat(market, response.outcome(), [&](const SeatView& seat) {
    agents.Start(seat.agent);
    agents.Add(seat);
    if (response.outcome().summary().has_origins()) agents.Add(seat.origin);
  }));
  response.mutable_outcome()->clear_compact();
  return Page("solve", response, agents, subject);
}

absl::StatusOr<std::string> ToHtml(v1::CompareResponse response, const PageSubject& subject) {
  AgentRows agents;
  for (const v1::AgentChange& change : response.changes()) {
    agents.Start(change.agent());
    agents.Add(change.a());
    agents.Add(change.b());
    for (const double share :
         {change.better(), change.worse(), change.other_slot(), change.incomparable()})
      agents.Add(share);
  }
  response.clear_changes();
  return Page("compare", response, agents, subject);
}

absl::StatusOr<std::string> ToHtml(v1::PrecedenceResponse response, const PageSubject& subject) {
  AgentRows agents;
  for (const v1::AgentRange& range : response.agents()) {
    agents.Start(range.agent());
    agents.Add(range.best());
    agents.Add(range.worst());
    agents.Add(range.best_order());
    agents.Add(range.worst_order());
  }
  response.clear_agents();
  return Page("precedence", response, agents, subject);
}

absl::StatusOr<std::string> ToHtml(v1::SimulateResponse response, const PageSubject& subject) {
  AgentRows agents;
  bool starts = true;  // Each agent's chances end with that of staying unmatched.
  for (const v1::Chance& chance : response.chances()) {
    if (std::exchange(starts, chance.branch().empty())) agents.Start(chance.agent());
    agents.Add(chance.branch());
    agents.Add(chance.terms());
    agents.Add(chance.choice());
    agents.Add(std::round(chance.probability() * response.draws()));
  }
  response.clear_chances();
  return Page("simulate", response, agents, subject);
}

}  // namespace slotmatch
