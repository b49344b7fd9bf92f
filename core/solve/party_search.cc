#include "core/solve/party_search.h"

#include <algorithm>
#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "core/base/sort.h"

namespace slotmatch {
namespace {

// Spreads the bits of `value`, as SplitMix64 does.
uint64_t Scramble(uint64_t value) {
  value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9;
  value = (value ^ value >> 27) * 0x94D049BB133111EB;
  return value ^ value >> 31;
}

class Search {
 public:
  using Member = Pointers::Member;

  Search(Pointers& pointers, const Vacancies& pinned, const Execution& execution)
      : pointers_(pointers),
        market_(pointers.priorities().market()),
        pinned_(pinned),
        execution_(execution),
        rank_(pointers.size()) {
    std::vector<Member> by_id(pointers.size());
    std::iota(by_id.begin(), by_id.end(), 0);
    SortUnlessCancelled(by_id, execution, [&](Member a, Member b) {
      return market_.id(pointers.agent(a)) < market_.id(pointers.agent(b));
    });
    for (size_t i = 0; i < by_id.size() && !execution.Cancelled(); ++i) {
      rank_[by_id[i]] = i;
      for (uint32_t place = 0; place < pointers.length(by_id[i]); ++place)
        applicants_[pointers.contract(by_id[i], place).branch].push_back(by_id[i]);
    }
  }

  // Agents who move together can chase each other for ever where one at a time would not.
  void Wander(uint64_t effort) {
    constexpr uint64_t kMovesBetweenJolts = 48;
    limit_ = pointers_.work() + effort;
    for (uint64_t step = 1; !pointers_.unsettled().empty() && !Exhausted(); ++step) {
      const uint64_t luck = Scramble(step);
      Member member = std::ranges::min(pointers_.unsettled(), {},
                                       [&](Member each) { return Scramble(luck + rank_[each]); });
      limit_ -= std::min<uint64_t>(limit_, pointers_.unsettled().size());
      uint32_t place = pointers_.Target(member);
      if (step % kMovesBetweenJolts == 0) {
        const BranchIndex branch =
            pointers_.contract(member, luck % pointers_.length(member)).branch;
        member = applicants_[branch][(luck >> 20) % applicants_[branch].size()];
        place = (luck >> 44) % (pointers_.length(member) + 1);
      }
      pointers_.Move(member, place);
      pointers_.Refresh();
    }
  }

  void Enumerate() {
    constexpr uint64_t kEffort = 40'000'000;
    limit_ = pointers_.work() + kEffort;
    std::vector<Member> seeds(pointers_.unsettled().begin(), pointers_.unsettled().end());
    std::ranges::sort(seeds, {}, [&](Member each) { return rank_[each]; });
    std::vector<bool> tried(pointers_.size());
    for (const Member seed : seeds) {
      if (pointers_.Target(seed) == pointers_.place(seed)) continue;
      if (Exhausted()) return;
      if (tried[seed] || !FindPart(seed)) continue;
      for (const Member member : part_) tried[member] = true;
      std::vector<uint32_t> before;
      before.reserve(part_.size());
      for (const Member member : part_) before.push_back(pointers_.place(member));
      if (Try(0)) continue;
      for (size_t i = 0; i < part_.size(); ++i) pointers_.Move(part_[i], before[i]);
      pointers_.Refresh();
    }
  }

 private:
  static constexpr size_t kLargestPart = 16;

  bool Exhausted() const { return pointers_.work() >= limit_ || execution_.Cancelled(); }

  // The agents whom shared branches connect with `seed`, unless they are too many.
  bool FindPart(Member seed) {
    part_ = {seed};
    spare_.clear();
    for (size_t i = 0; i < part_.size(); ++i) {
      for (uint32_t place = 0; place < pointers_.length(part_[i]); ++place) {
        const BranchIndex branch = pointers_.contract(part_[i], place).branch;
        if (!spare_.try_emplace(branch, pinned_.Spare(branch)).second) continue;
        for (const Member other : applicants_[branch]) {
          if (std::ranges::find(part_, other) == part_.end()) part_.push_back(other);
          if (part_.size() > kLargestPart) return false;
        }
      }
    }
    std::ranges::sort(part_, {}, [&](Member each) { return rank_[each]; });
    return true;
  }

  // Tries each place for the part's agents from `next` on, short of overfilling a branch.
  bool Try(size_t next) {
    if (next == part_.size()) {
      pointers_.Refresh();
      return std::ranges::all_of(
          part_, [&](Member each) { return pointers_.Target(each) == pointers_.place(each); });
    }
    const Member member = part_[next];
    const AgentIndex agent = pointers_.agent(member);
    const uint32_t places = pointers_.length(member) + !market_.hold(agent).exists();
    for (uint32_t place = 0; place < places && !Exhausted(); ++place) {
      int64_t unlimited = market_.size(agent);
      const Contract contract =
          place < pointers_.length(member) ? pointers_.contract(member, place) : Contract();
      int64_t& spare = contract.exists() && !market_.hold(agent).Is(contract)
                           ? spare_[contract.branch]
                           : unlimited;
      if (spare < market_.size(agent)) continue;
      spare -= market_.size(agent);
      pointers_.Move(member, place);
      if (Try(next + 1)) return true;
      spare += market_.size(agent);
    }
    return false;
  }

  Pointers& pointers_;
  const Market& market_;
  const Vacancies& pinned_;
  const Execution& execution_;
  std::vector<uint32_t> rank_;  // Each member's place in the order of ids.
  absl::flat_hash_map<BranchIndex, std::vector<Member>> applicants_;  // In that order.
  uint64_t limit_ = 0;
  std::vector<Member> part_;
  absl::flat_hash_map<BranchIndex, int64_t> spare_;
};

}  // namespace

bool SearchForStability(Pointers& pointers, const Vacancies& pinned, uint64_t effort,
                        const Execution& execution) {
  Search search(pointers, pinned, execution);
  search.Wander(effort);
  search.Enumerate();
  return pointers.unsettled().empty();
}

}  // namespace slotmatch
