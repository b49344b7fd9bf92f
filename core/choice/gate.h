#ifndef SLOTMATCH_CORE_CHOICE_GATE_H_
#define SLOTMATCH_CORE_CHOICE_GATE_H_

#include <atomic>
#include <cstdint>
#include <vector>

#include "core/choice/heap.h"
#include "core/choice/packed_key.h"
#include "core/priority/priority.h"

namespace slotmatch {

// A contract at one slot group.
struct Offer {
  Held held;
  GroupIndex group;
};

inline constexpr uint64_t kNoBar = ~uint64_t{0};

// A packer for each rule of a market. Thread-safe.
class Packers {
 public:
  explicit Packers(const Market& market) {
    packers_.reserve(market.data().rules.size());
    for (const Rule& rule : market.data().rules) {
      packers_.emplace_back(rule, market);
      if (market.policies().ties) without_lottery_.push_back(packers_.back().WithoutLottery());
    }
  }

  // Null under a ranking.
  const KeyPacker* For(const SlotGroup& group) const {
    if (group.rule == nullptr) return nullptr;
    return &(group.ties == TieRule::kAll ? without_lottery_ : packers_)[group.rule->number];
  }

 private:
  std::vector<KeyPacker> packers_, without_lottery_;
};

// What an offer must pass before it is worth taking. It shares a cache line with the rest of its
// group's state.
struct Gate {
  void Open(const SlotGroup& group, const Packers& packers) {
    packer = packers.For(group);
    eligible = group.eligible();
  }

  // A higher key is sure to be rejected. The bar only falls, so an old value is a safe one.
  uint64_t bar() const { return last_bar.load(std::memory_order_relaxed); }
  void Lower(uint64_t key) {
    if (key < bar()) last_bar.store(key, std::memory_order_relaxed);
  }

  // Whether the contract is acceptable and its key, which this sets, is no higher than `most`.
  // Without a lottery, keys hold only the sort values.
  [[gnu::always_inline]] bool Admits(const Market& market, const Lottery* lottery,
                                     const Contract& contract, GroupIndex group, uint64_t most,
                                     uint64_t& key) const {
    if (packer == nullptr) {
      const Ranking& ranking = *market.group(group).ranking;
      const auto place = ranking.find(contract.index);
      if (place == ranking.end()) return false;
      key = place->second;
      return key <= most && (eligible == nullptr || eligible->Holds(contract));
    }
    key = packer->Pack(contract);
    if (key > most || (eligible != nullptr && !eligible->Holds(contract))) return false;
    if (lottery != nullptr && packer->has_room_for_lottery())
      key |= packer->LotteryBits(lottery->Number(contract));
    return key <= most;
  }

  std::atomic<uint64_t> last_bar = kNoBar;
  const KeyPacker* packer = nullptr;  // Null under a ranking.
  const Expression* eligible = nullptr;
};

// Orders the offers that one group, or one pool, holds.
class OfferOrder {
 public:
  OfferOrder(const Priorities& priorities, GroupIndex group)
      : priorities_(priorities), group_(group) {}

  // Whether `a` has lower priority than `b`.
  bool operator()(const Held& a, const Held& b) const {
    if (a.key == b.key) [[unlikely]]
      return Compare(b, a).first_wins;
    return a.key > b.key;
  }

  Comparison Compare(const Held& a, const Held& b) const {
    return priorities_.Compare(priorities_.market().group(group_), ContractOf(a), ContractOf(b));
  }
  Contract ContractOf(const Held& held) const {
    return priorities_.contract(
        held.agent, held.contract - priorities_.market().data().first_contract[held.agent] + 1);
  }

 private:
  const Priorities& priorities_;
  GroupIndex group_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CORE_CHOICE_GATE_H_
