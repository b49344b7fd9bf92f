#include "client/tables/answers_table.h"

#include <optional>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "client/forms/agent_view.h"
#include "client/tables/loader.h"
#include "client/tables/speller.h"
#include "core/base/status_macros.h"

namespace slotmatch::tables {
namespace {

std::optional<Answer::Kind> ParseAnswer(absl::string_view text) {
  static constexpr std::pair<absl::string_view, Answer::Kind> kWords[] = {
      {"", Answer::kWait},
      {"wait", Answer::kWait},
      {"accept", Answer::kAccept},
      {"decline", Answer::kDecline},
      {"withdraw", Answer::kWithdraw}};
  for (const auto& [word, kind] : kWords) {
    if (absl::EqualsIgnoreCase(text, word)) return kind;
  }
  return std::nullopt;
}

}  // namespace

absl::StatusOr<std::vector<Answer>> ReadAnswersTable(Sheet sheet, const v1::Market& market,
                                                     const ReadOptions& options,
                                                     Findings& findings) {
  std::optional<Table> table = LoadTable(
      sheet, ProposeHeader(sheet, {.required = {"agent", "answer"}, .keep_spaces = true}, options),
      options, findings);
  if (!table) return findings.status();
  Speller agents(*table, "agent", false, findings);
  ForEachAgent(market, [&](const AgentView& agent) { agents.Know(agent.id()); });
  const Column &ids = *table->Find("agent"), &words = *table->Find("answer");
  absl::flat_hash_map<std::string, size_t> row_of;
  std::vector<Answer> answers;
  for (size_t row = 0; row < table->size(); ++row) {
    const std::string agent(agents(row));
    const absl::string_view word = Trim(words.text(words.codes[row]));
    const std::optional<Answer::Kind> kind = ParseAnswer(word);
    if (!kind) {
      findings.Fault(table->Place(row, words), Quote(word),
                     " is not an answer; write wait, accept, decline or withdraw");
    }
    if (!agents.Knows(agent)) {
      if (IdFault(agent) == nullptr)
        findings.Fault(table->Place(row, ids), "unknown agent ", Quote(agent),
                       ": it is not in the market");
    } else if (const auto [first, added] = row_of.try_emplace(agent, row); !added) {
      findings.Fault(table->Place(row, ids), "agent ", Quote(agent),
                     " has answered already, in row ", table->RowNumber(first->second));
    }
    // A blank is no answer, and so leaves an earlier round's accept standing.
    if (!word.empty()) answers.push_back({agent, kind.value_or(Answer::kWait), table->Place(row)});
  }
  RETURN_IF_ERROR(findings.status());
  return answers;
}

}  // namespace slotmatch::tables
