#include "core/market/pools.h"

#include "absl/strings/str_cat.h"
#include "core/base/text.h"

namespace slotmatch {

Place Pools::PlaceOf(PoolIndex pool) const {
  return {absl::StrCat("pools[", pool.value(), "]"), "pool " + Quote(views_[pool].id)};
}

void Pools::Add(PoolView given) {
  MarketData& data = *draft_.data;
  if (!draft_.Reserve(512 + given.branches.size() * 96)) return;
  const PoolIndex pool(views_.size());
  PoolView& view = views_.emplace_back(std::move(given));
  const Place place = PlaceOf(pool);
  data.policies.pools = true;
  data.pools.push_back({std::string(view.id), view.count.value_or(0)});

  draft_.CheckId(view.id, [&] { return place.path + ".id"; });
  if (const auto [first, is_new] = by_id_.try_emplace(view.id, pool); !is_new && !view.id.empty()) {
    draft_.Reject(place.path + ".id", absl::StrCat(Quote(view.id), " is already the id of ",
                                                   PlaceOf(first->second).path));
  }
  draft_.CheckCount(view.count, [&] { return place.path; }, [&] { return place.owner; });
  if (view.branches.empty())
    draft_.Warn(place.path + ".branches", place.owner + " has no branches, so it limits nothing");
  for (size_t i = 0; i < view.branches.size() && !draft_.stopped(); ++i) {
    const auto [first, is_new] = by_branch_.try_emplace(view.branches[i], pool);
    if (is_new) continue;
    draft_.Reject(absl::StrCat(place.path, ".branches[", i, "]"),
                  absl::StrCat("branch ", Quote(view.branches[i]), " is already in ",
                               PlaceOf(first->second).owner, "; a branch is in at most one pool"));
  }
  ranking_.push_back(rankings_.size());
  if (!view.ranking) return;
  if (!IsBlank(view.order_by))
    draft_.Reject(place.path + ".ranking",
                  place.owner + " has both a ranking and order_by; keep one");
  rankings_.push_back({place, {}, &data.rankings.emplace_back(), std::move(*view.ranking)});
}

bool Pools::Join(GroupIndex index, const SlotGroupView& view) {
  if (by_branch_.empty()) return false;
  SlotGroup& group = draft_.groups[index];
  const auto found = by_branch_.find(draft_.data->branch_ids[group.branch.value()]);
  if (found == by_branch_.end()) return false;
  const PoolIndex pool = group.pool = found->second;
  for (const auto& [field, is_set] : {std::pair{"order_by", !IsBlank(view.order_by)},
                                      {"ranking", view.ranking.has_value()},
                                      {"unfilled_to", !view.unfilled_to.empty()},
                                      {"admit_ties", view.admit_ties},
                                      {"admit_twins", view.admit_twins},
                                      {"minimums", !view.minimums.empty()}}) {
    if (!is_set) continue;
    draft_.Reject(absl::StrCat(draft_.GroupPath(index), ".", field),
                  absl::StrCat(draft_.GroupName(index), " is in ", PlaceOf(pool).owner,
                               ", and so may have only id, count and eligible"));
  }
  draft_.data->pools[pool].groups.push_back(index);
  const bool ranked = views_[pool].ranking.has_value();
  (ranked ? group.condition : group.rule) =
      rule_book_.Add(view.eligible, ranked ? "" : views_[pool].order_by, [&] {
        return RuleBook::Places{{draft_.GroupPath(index), draft_.GroupName(index)}, PlaceOf(pool)};
      });
  if (ranked) {
    group.ranking = rankings_[ranking_[pool]].resolved;
    rankings_[ranking_[pool]].groups.push_back(index);
  }
  return true;
}

void Pools::Finish() {
  const MarketData& data = *draft_.data;
  for (PoolIndex pool(0); pool.value() < views_.size(); ++pool) {
    for (size_t i = 0; i < views_[pool].branches.size() && !draft_.stopped(); ++i) {
      const absl::string_view id = views_[pool].branches[i];
      const auto branch = data.branch_ids.Find(id);
      const uint32_t groups = branch ? data.first_group[BranchIndex(*branch + 1)] -
                                           data.first_group[BranchIndex(*branch)]
                                     : 0;
      if (groups == 1) continue;
      draft_.Reject(
          absl::StrCat(PlaceOf(pool).path, ".branches[", i, "]"),
          branch ? absl::StrCat("branch ", Quote(id), " has ", Count(groups, "slot group"),
                                "; a branch in a pool has one")
                 : absl::StrCat(PlaceOf(pool).owner, " lists the unknown branch ", Quote(id)));
    }
  }
}

}  // namespace slotmatch
