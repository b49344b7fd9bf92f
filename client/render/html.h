// Responses as one self-contained page. The page holds its data as JSON, and report/report.js
// draws it, only ever as text nodes, so that no id can become markup.

#ifndef SLOTMATCH_CLIENT_RENDER_HTML_H_
#define SLOTMATCH_CLIENT_RENDER_HTML_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "slotmatch/v1/matching_service.pb.h"

namespace slotmatch {

// What the page says it is about.
struct PageSubject {
  std::vector<std::string> names;  // Of the market, or of both.
  std::string seed;
};

// The outcome must be compact.
absl::StatusOr<std::string> ToHtml(v1::SolveResponse response, const v1::Market& market,
                                   const PageSubject& subject);
// For the search box, these two need every agent: ask for `include_unchanged` or `include_agents`.
absl::StatusOr<std::string> ToHtml(v1::CompareResponse response, const PageSubject& subject);
absl::StatusOr<std::string> ToHtml(v1::PrecedenceResponse response, const PageSubject& subject);
absl::StatusOr<std::string> ToHtml(v1::SimulateResponse response, const PageSubject& subject);

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_RENDER_HTML_H_
