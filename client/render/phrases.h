// Short texts that tables and CSV files share.

#ifndef SLOTMATCH_CLIENT_RENDER_PHRASES_H_
#define SLOTMATCH_CLIENT_RENDER_PHRASES_H_

#include <string>

#include "slotmatch/v1/audit.pb.h"
#include "slotmatch/v1/study.pb.h"

namespace slotmatch {

// `score 712, sibling false, lottery 3fa4c1d2` or `rank 17`. The lottery number is shown if it
// decided, or if it is all there is.
std::string CutoffPhrase(const v1::Cutoff& cutoff);

// `north`, or `business (cash)`.
std::string PlacePhrase(const std::string& branch, const std::string& terms);

// `merit > reserve > open`.
std::string OrderPhrase(const v1::SlotOrder& order);

// `blocking set` for FAULT_KIND_BLOCKING_SET, and so on.
std::string FaultPhrase(v1::FaultKind kind);
// "kept", "moved up". Every seat of a market without origins is "new".
std::string OriginPhrase(v1::Origin origin);
// "1st", or "not listed" for 0.
std::string ChoicePhrase(uint32_t choice);
std::string ReasonPhrase(v1::Reason reason);

// `12.5%`, and never `0%` or `100%` unless exactly so.
std::string Percent(double share);

inline const char* YesNo(bool flag) { return flag ? "yes" : "no"; }

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_RENDER_PHRASES_H_
