// Checks and records what a slot group says beyond its count and its priority.

#ifndef SLOTMATCH_CORE_MARKET_GROUP_POLICIES_H_
#define SLOTMATCH_CORE_MARKET_GROUP_POLICIES_H_

#include "core/market/draft.h"
#include "core/market/rule_book.h"
#include "core/market/views.h"

namespace slotmatch {

// Both need the market's policies and the group's priority to be set.
void SetTieRule(GroupIndex group, const SlotGroupView& view, Draft& draft);
void SetMinimums(GroupIndex group, const SlotGroupView& view, RuleBook& rule_book, Draft& draft);

// Fills MarketData::minimum_tables. Call after RuleBook::Compile().
void TabulateMinimums(Draft& draft);

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_MARKET_GROUP_POLICIES_H_
