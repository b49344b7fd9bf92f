// Each response's main table as CSV. docs/commands.md lists the columns, which never change.

#ifndef SLOTMATCH_CLIENT_RENDER_CSV_H_
#define SLOTMATCH_CLIENT_RENDER_CSV_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "client/forms/agent_blocks.h"
#include "slotmatch/v1/matching_service.pb.h"

namespace slotmatch {

// What the table of assignments has beside its usual rows and columns.
struct AssignmentExtras {
  bool unmatched = false;  // A row for each, blank but for the agent.
  bool origins = false;    // A last column.
};

// Gives `write` the text in parts, on any of `threads` but one at a time. The outcome must be
// compact.
absl::Status WriteAssignmentsCsv(const v1::Outcome& outcome, const v1::Market& market,
                                 const AgentBlocks& blocks, AssignmentExtras extras, int threads,
                                 absl::FunctionRef<absl::Status(absl::string_view)> write);

// The tables that come in pieces: a header, and the rows of each piece.
inline constexpr absl::string_view kWaitlistsHeader = "branch,slot,position,agent,terms,choice\n";
void AppendWaitlistRows(const v1::SolveResponse& piece, std::string& out);
inline constexpr absl::string_view kChangesHeader =
    "agent,branch,terms,slot,choice,origin,previous_branch,previous_terms,previous_slot\n";
void AppendChangeRows(const v1::SolveResponse& piece, std::string& out);
inline constexpr absl::string_view kExplanationsHeader =
    "agent,choice,branch,terms,slot,reason,text\n";
void AppendExplanationRows(const v1::ExplainResponse& piece, std::string& out);

std::string ToCsv(const v1::ValidateResponse& response);
std::string ToCsv(const v1::VerifyResponse& response);
std::string ToCsv(const v1::TraceResponse& response);
std::string ToCsv(const v1::ChooseResponse& response);
std::string ToCsv(const v1::AnalyzeResponse& response);
std::string ToCsv(const v1::CompareResponse& response);
std::string ToCsv(const v1::PrecedenceResponse& response);
std::string ToCsv(const v1::SimulateResponse& response);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_RENDER_CSV_H_
