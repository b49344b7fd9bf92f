#include "tests/core/season_model.h"

#include <openssl/sha.h>

#include <algorithm>
#include <functional>
#include <set>
#include <tuple>

namespace slotmatch::testing {
namespace {

// A contract on offer, or that of an agent who stays put.
struct Bid {
  int agent;
  Season::Contract contract;
  int choice;
  bool seated = false;
  int holds_in = Season::kNone;
  bool own_group_only = false;
  int place = 0;  // In the order of the agent's offers.
};
using Chosen = std::vector<std::pair<Bid, int>>;  // With the group.

class Literal {
 public:
  explicit Literal(const Season& season) : season_(season) {}

  std::optional<Season::Seats> Solve(std::mt19937& random) {
    std::set<int> stages;
    for (int a = 0; a < Agents(); ++a) {
      stages.insert(season_.agents[a].stage);
      if (season_.agents[a].held)
        staying_.emplace(a, StayPut(HeldBid(a), season_.agents[a].held->group));
    }
    for (const int stage : stages) {
      StartStage(stage);
      const std::optional<Chosen> chosen = season_.parties ? MovePointers() : MakeOffers(random);
      if (!chosen) return std::nullopt;
      for (const auto& [bid, group] : *chosen) {
        staying_.emplace(bid.agent, StayPut(bid, group));
        if (season_.agents[bid.agent].family != Season::kNone)
          seated_.insert(
              {season_.agents[bid.agent].family, season_.branches[bid.contract.branch].site});
      }
    }
    if (season_.fallback_reach) FallBack();
    Season::Seats seats;
    for (const auto& [agent, bid] : staying_)
      seats[agent] = {bid.contract.branch, bid.contract.terms, bid.holds_in, bid.choice};
    return seats;
  }

  std::vector<Season::Seats> StableOutcomes() {
    StartStage(0);
    std::vector<Season::Seats> stable;
    std::map<int, size_t> pointers;
    const std::function<void(int)> assign = [&](int agent) {
      if (agent < Agents()) {
        for (pointers[agent] = 0; pointers[agent] <= lists_[agent].size(); ++pointers[agent])
          assign(agent + 1);
        return;
      }
      const Chosen chosen = ChooseEverywhere(AtOrAbove(pointers));
      Season::Seats seats;
      for (const auto& [bid, group] : chosen) {
        if (static_cast<size_t>(bid.place) != pointers[bid.agent]) return;
        seats[bid.agent] = {bid.contract.branch, bid.contract.terms, group, bid.choice};
      }
      for (const auto& [each, pointer] : pointers) {
        if (pointer < lists_[each].size() && !seats.contains(each)) return;
      }
      stable.push_back(seats);
    };
    assign(0);
    return stable;
  }

 private:
  int Agents() const { return static_cast<int>(season_.agents.size()); }
  int Size(const Bid& bid) const { return season_.agents[bid.agent].size; }
  static bool IsHeld(const Bid& bid) { return bid.holds_in != Season::kNone; }
  static bool Has(const Bid& bid, int flag) {
    return flag == Season::kNone || (bid.contract.flags >> flag & 1) != 0;
  }
  static Bid StayPut(Bid bid, int group) {
    bid.holds_in = group;
    bid.own_group_only = true;
    return bid;
  }

  bool FamilySeated(int agent, int branch) const {
    return seated_.contains({season_.agents[agent].family, season_.branches[branch].site});
  }
  Bid Unlisted(int agent, int branch, int terms) const {
    return {agent,
            {branch, terms, season_.agents[agent].scores, season_.agents[agent].flags},
            0,
            FamilySeated(agent, branch)};
  }
  Bid HeldBid(int a) const {
    const Season::Agent& agent = season_.agents[a];
    Bid bid = StayPut(Unlisted(a, agent.held->branch, agent.held->terms), agent.held->group);
    for (size_t i = 0; i < agent.list.size(); ++i) {
      if (agent.list[i].branch == agent.held->branch && agent.list[i].terms == agent.held->terms)
        bid = {a, agent.list[i], static_cast<int>(i) + 1, bid.seated, agent.held->group};
    }
    return bid;
  }

  void StartStage(int stage) {
    lists_.clear();
    for (int a = 0; a < Agents(); ++a) {
      const Season::Agent& agent = season_.agents[a];
      if (agent.stage != stage) continue;
      staying_.erase(a);
      std::vector<Bid>& list = lists_[a];
      for (const Season::Contract& contract : agent.list)
        list.push_back(
            {a, contract, static_cast<int>(list.size()) + 1, FamilySeated(a, contract.branch)});
      if (agent.follows)
        std::ranges::sort(list, {},
                          [](const Bid& bid) { return std::pair(!bid.seated, bid.choice); });
      if (agent.held) {
        const Bid held = HeldBid(a);
        list.erase(
            agent.held->final ? list.begin() : std::ranges::find(list, held.choice, &Bid::choice),
            list.end());
        list.push_back(held);
      }
      for (size_t i = 0; i < list.size(); ++i) list[i].place = static_cast<int>(i);
    }
  }

  uint64_t Number(const Bid& bid) const {
    const Season::Agent& agent = season_.agents[bid.agent];
    std::string text = season_.per_family && agent.family != Season::kNone
                           ? "s\n\n" + std::to_string(agent.family)
                           : "s\n" + agent.id;
    if (season_.per_branch) text += "\nb" + std::to_string(bid.contract.branch);
    uint64_t& lowest = numbers_.try_emplace({text, agent.tickets}, ~uint64_t{0}).first->second;
    for (int ticket = lowest == ~uint64_t{0} ? agent.tickets : 0; ticket > 0; --ticket) {
      const std::string drawn = ticket == 1 ? text : text + "\n\n" + std::to_string(ticket);
      std::array<unsigned char, SHA256_DIGEST_LENGTH> digest;
      SHA256(reinterpret_cast<const unsigned char*>(drawn.data()), drawn.size(), digest.data());
      uint64_t number = 0;
      for (int i = 0; i < 8; ++i) number = number << 8 | digest[i];
      lowest = std::min(lowest, number);
    }
    return lowest;
  }

  // The sort values, or none if the order does not accept the contract.
  static std::optional<std::pair<int, int>> Values(const Season::Order& order, const Bid& bid) {
    if (!order.ranking)
      return std::pair(order.family_first && bid.seated ? 0 : 1,
                       order.score == Season::kNone ? 0 : bid.contract.scores[order.score]);
    for (size_t i = 0; i < order.ranking->size(); ++i) {
      const auto [agent, terms] = (*order.ranking)[i];
      if (agent == bid.agent && terms == bid.contract.terms)
        return std::pair(0, static_cast<int>(i));
    }
    return std::nullopt;
  }

  std::vector<Bid> InOrder(const Season::Order& order, std::vector<Bid> bids) const {
    std::erase_if(bids, [&](const Bid& bid) { return bid.own_group_only || !Values(order, bid); });
    std::ranges::sort(bids, {}, [&](const Bid& bid) {
      return std::tuple(*Values(order, bid), order.ranking ? 0 : Number(bid),
                        std::string_view(season_.agents[bid.agent].id), bid.place);
    });
    return bids;
  }

  // The most minimum seats that the contracts can fill, by augmenting paths over single seats.
  static int Fill(const Season::Group& group, const std::vector<Bid>& bids) {
    std::vector<int> flags;
    for (const auto& [count, flag] : group.minimums) flags.insert(flags.end(), count, flag);
    std::vector<int> sitter(flags.size(), Season::kNone);
    std::set<size_t> seen;
    const std::function<bool(int)> seat = [&](int bid) {
      for (size_t at = 0; at < flags.size(); ++at) {
        if (!Has(bids[bid], flags[at]) || !seen.insert(at).second ||
            (sitter[at] != Season::kNone && !seat(sitter[at])))
          continue;
        sitter[at] = bid;
        return true;
      }
      return false;
    };
    int filled = 0;
    for (size_t bid = 0; bid < bids.size(); ++bid, seen.clear())
      filled += seat(static_cast<int>(bid));
    return filled;
  }

  void ChooseAtBranch(const Season::Branch& branch, const std::vector<Bid>& bids,
                      Chosen& chosen) const {
    std::set<int> has_seat;
    int spare = 0;
    for (const Season::Group& group : branch.groups) spare += group.count;
    for (const Bid& bid : bids) spare -= IsHeld(bid) ? Size(bid) : 0;
    std::vector<int> received(branch.groups.size());
    for (int g = 0; g < static_cast<int>(branch.groups.size()); ++g) {
      const Season::Group& group = branch.groups[g];
      int room = group.count + received[g];
      std::vector<Bid> taken;
      const auto take = [&](const Bid& bid, bool uses_room) {
        if (!has_seat.insert(bid.agent).second) return;
        chosen.emplace_back(bid, g);
        taken.push_back(bid);
        room -= uses_room ? Size(bid) : 0;
        spare -= uses_room && !IsHeld(bid) ? Size(bid) : 0;
      };
      const auto fits = [&](const Bid& bid) {
        return Size(bid) <= room && (IsHeld(bid) || Size(bid) <= spare);
      };
      for (const Bid& bid : bids) {
        if (bid.holds_in == g) take(bid, true);
      }
      std::vector<Bid> queue = InOrder(group.order, bids);
      std::erase_if(queue, [&](const Bid& bid) { return !Has(bid, group.flag); });
      while ((group.ties || group.twins) && room > 0 && !queue.empty()) {
        const auto end = std::ranges::find_if(queue, [&](const Bid& bid) {
          return Values(group.order, bid) != Values(group.order, queue[0]) ||
                 (!group.ties && Number(bid) != Number(queue[0]));
        });
        const bool branch_has_room = spare > 0;
        std::sort(queue.begin(), end, [](const Bid& a, const Bid& b) {
          return std::pair(!IsHeld(a), a.place) < std::pair(!IsHeld(b), b.place);
        });
        for (auto bid = queue.begin(); bid != end; ++bid) {
          if (IsHeld(*bid) || branch_has_room) take(*bid, room > 0);
        }
        queue.erase(queue.begin(), end);
      }
      for (size_t i = 0; i < queue.size() && !group.minimums.empty(); ++i) {
        std::vector<Bid> with = taken;
        with.push_back(queue[i]);
        if (fits(queue[i]) && Fill(group, with) > Fill(group, taken)) take(queue[i], true);
      }
      for (const Bid& bid : queue) {
        if (fits(bid)) take(bid, true);
      }
      if (group.unfilled_to != Season::kNone) received[group.unfilled_to] += std::max(room, 0);
    }
  }

  void ChooseInPool(const Season::Pool& pool, const std::vector<Bid>& bids, Chosen& chosen) const {
    std::set<int> has_seat;
    std::map<int, int> filled;
    const auto take = [&](const Bid& bid) {
      if (!has_seat.insert(bid.agent).second) return;
      chosen.emplace_back(bid, 0);
      ++filled[bid.contract.branch];
    };
    for (const Bid& bid : bids) {
      if (IsHeld(bid)) take(bid);
    }
    for (const Bid& bid : InOrder(pool.order, bids)) {
      const Season::Group& group = season_.branches[bid.contract.branch].groups[0];
      if (Has(bid, group.flag) && static_cast<int>(has_seat.size()) < pool.count &&
          filled[bid.contract.branch] < group.count)
        take(bid);
    }
  }

  // Without those who stay put.
  Chosen ChooseEverywhere(std::vector<Bid> bids) const {
    for (const auto& [agent, bid] : staying_) bids.push_back(bid);
    std::map<std::pair<int, int>, std::vector<Bid>> by_chooser;
    for (const Bid& bid : bids) {
      const int pool = season_.branches[bid.contract.branch].pool;
      by_chooser[{pool, pool == Season::kNone ? bid.contract.branch : 0}].push_back(bid);
    }
    Chosen chosen;
    for (const auto& [chooser, offers] : by_chooser) {
      chooser.first == Season::kNone
          ? ChooseAtBranch(season_.branches[chooser.second], offers, chosen)
          : ChooseInPool(season_.pools[chooser.first], offers, chosen);
    }
    std::erase_if(chosen, [&](const auto& each) { return staying_.contains(each.first.agent); });
    return chosen;
  }

  // Definition 6.
  Chosen MakeOffers(std::mt19937& random) const {
    std::vector<Bid> offers;
    std::map<int, size_t> made;
    for (Chosen chosen;; chosen = ChooseEverywhere(offers)) {
      std::vector<int> free;
      for (const auto& [agent, list] : lists_) {
        const auto is_theirs = [agent = agent](const auto& each) {
          return each.first.agent == agent;
        };
        if (made[agent] < list.size() && std::ranges::none_of(chosen, is_theirs))
          free.push_back(agent);
      }
      if (free.empty()) return chosen;
      const int agent = free[random() % free.size()];
      offers.push_back(lists_.at(agent)[made[agent]++]);
    }
  }

  std::vector<Bid> AtOrAbove(const std::map<int, size_t>& pointers) const {
    std::vector<Bid> offers;
    for (const auto& [agent, list] : lists_)
      offers.insert(offers.end(), list.begin(),
                    list.begin() + std::min(pointers.at(agent) + 1, list.size()));
    return offers;
  }

  std::optional<Chosen> MovePointers() const {
    std::map<int, size_t> pointers;
    for (const auto& [agent, list] : lists_) pointers[agent] = 0;
    for (std::set<std::map<int, size_t>> seen; seen.insert(pointers).second;) {
      Chosen chosen = ChooseEverywhere(AtOrAbove(pointers));
      std::map<int, size_t> next;
      for (const auto& [agent, list] : lists_)
        next[agent] = std::min(pointers[agent] + 1, list.size());
      for (const auto& [bid, group] : chosen)
        next[bid.agent] = std::min<size_t>(next[bid.agent], bid.place);
      if (next == pointers) return chosen;
      pointers = next;
    }
    return std::nullopt;
  }

  void FallBack() {
    const auto gap = [&](const Bid& bid) {
      return std::abs(season_.agents[bid.agent].position -
                      season_.branches[bid.contract.branch].position);
    };
    std::vector<Bid> pairs;
    for (int a = 0; a < Agents(); ++a) {
      const Season::Agent& agent = season_.agents[a];
      for (int b = 0; b < static_cast<int>(season_.branches.size()); ++b) {
        if (!agent.declined && std::ranges::count(agent.list, b, &Season::Contract::branch) == 0 &&
            gap(Unlisted(a, b, 0)) <= *season_.fallback_reach)
          pairs.push_back(Unlisted(a, b, 0));
      }
    }
    std::ranges::sort(pairs, {}, [&](const Bid& bid) {
      return std::tuple(season_.fallback_family_first && !bid.seated, gap(bid), Number(bid),
                        season_.agents[bid.agent].id, std::to_string(bid.contract.branch));
    });
    for (const Bid& pair : pairs) {
      if (staying_.contains(pair.agent)) continue;
      for (const auto& [bid, group] : ChooseEverywhere({pair}))
        staying_.emplace(bid.agent, StayPut(bid, group));
    }
  }

  const Season& season_;
  std::map<int, Bid> staying_;
  std::map<int, std::vector<Bid>> lists_;  // Of the stage's agents.
  std::set<std::pair<int, int>> seated_;   // Families and sites.
  mutable std::map<std::pair<std::string, int>, uint64_t> numbers_;
};

}  // namespace

std::optional<Season::Seats> Season::Solve(std::mt19937& random) const {
  return Literal(*this).Solve(random);
}

std::vector<Season::Seats> Season::StableOutcomes() const {
  return Literal(*this).StableOutcomes();
}

int Season::Place(int agent, const Seats& seats) const {
  const std::vector<Contract>& list = agents[agent].list;
  const auto seat = seats.find(agent);
  if (seat == seats.end()) return static_cast<int>(list.size()) + 1;
  return static_cast<int>(std::ranges::find_if(list,
                                               [&](const Contract& each) {
                                                 return each.branch == seat->second.branch &&
                                                        each.terms == seat->second.terms;
                                               }) -
                          list.begin());
}

}  // namespace slotmatch::testing
