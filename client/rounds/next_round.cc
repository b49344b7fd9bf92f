#include "client/rounds/next_round.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "client/forms/agent_view.h"
#include "client/forms/held_seats.h"
#include "client/forms/market_forms.h"
#include "client/rounds/cut_lists.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

constexpr int kNoBranch = -1;

// One agent, as the round ends.
struct Participant {
  AgentView view;
  int branch = kNoBranch, slot = 0;  // The slot is from 1, or 0 if the outcome does not say.
  absl::string_view terms;
  bool held = false, accepted = false, declined = false;
  const Answer* answer = nullptr;
};

class RoundEnd {
 public:
  RoundEnd(const v1::Market& market, const std::string& outcome_path)
      : market_(market), outcome_path_(outcome_path) {
    ForEachAgent(market, [&](const AgentView& agent) {
      agents_[agent.id()] = participants_.size();
      participants_.push_back({agent});
    });
    for (int i = 0; i < market.branches_size(); ++i) branches_[market.branches(i).id()] = i;
    ForEachHeldSeat(market, [&](const v1::HeldSeat& seat) {
      Named(seat.agent()).held = true;
      Named(seat.agent()).accepted = seat.final();
    });
    for (const std::string& id : market.declined()) Named(id).declined = true;
  }

  void ReadSeats(const v1::Outcome& outcome) {
    for (const v1::Assignment& seat : outcome.assignments()) ReadSeat(seat);
    const v1::CompactAssignments& compact = outcome.compact();
    for (int i = 0; i < compact.choices_size(); ++i) {
      const int choice = static_cast<int>(compact.choices(i)) - 1;
      if (choice < 0) continue;
      Participant& agent = participants_[i];
      Seat(agent, branches_.at(agent.view.branch(choice)), agent.view.terms(choice),
           compact.slots().empty() ? 0 : compact.slots(i));
    }
    for (const v1::UnlistedSeat& seat : compact.unlisted())
      Seat(participants_[seat.agent()], seat.branch(), seat.terms(), seat.slot());
  }

  void ReadAnswers(std::span<const Answer> answers) {
    for (const Answer& answer : answers) {
      Participant& agent = Named(answer.agent);
      agent.answer = &answer;
      agent.accepted = answer.kind == Answer::kAccept;
      agent.declined |= answer.kind == Answer::kDecline;
      if (agent.branch == kNoBranch &&
          (answer.kind == Answer::kAccept || answer.kind == Answer::kDecline)) {
        Fail(answer.place, absl::StrCat("agent ", Quote(answer.agent), " has no seat to ",
                                        agent.accepted ? "accept" : "decline",
                                        "; the answer can be wait or withdraw"));
      }
    }
    for (const Participant& agent : participants_) {
      if (agent.held && agent.branch == kNoBranch && !Gave(agent, Answer::kWithdraw)) {
        Fail(outcome_path_, absl::StrCat("agent ", Quote(agent.view.id()),
                                         " holds a seat in the market, but has none here; give the "
                                         "whole outcome, not only its changes"));
      }
    }
  }

  absl::Status status() const {
    if (faults_ == 0) return absl::OkStatus();
    return absl::InvalidArgumentError(
        faults_ <= kMostListed
            ? errors_
            : absl::StrCat(errors_, "\nand ", WithCommas(faults_ - kMostListed), " more"));
  }

  // Writes `held` and `declined`, and returns the length of each agent's next list.
  std::vector<int> Write(v1::Market& next, std::vector<std::string>& warnings) const {
    std::vector<int> lengths;
    size_t without_slot = 0;
    for (const Participant& agent : participants_) {
      lengths.push_back(Gave(agent, Answer::kWithdraw)  ? kLeaves
                        : Gave(agent, Answer::kDecline) ? ListedAbove(agent)
                                                        : agent.view.preference_count());
      if (lengths.back() == kLeaves) continue;
      if (agent.declined) next.add_declined(agent.view.id());
      if (agent.branch == kNoBranch || Gave(agent, Answer::kDecline)) continue;
      const v1::Branch& branch = market_.branches(agent.branch);
      v1::HeldSeat& seat = *next.add_held();
      seat.set_agent(agent.view.id());
      seat.set_branch(branch.id());
      seat.set_terms(std::string(agent.terms));
      seat.set_final(agent.accepted);
      if (agent.slot != 0) seat.set_slot(SlotId(branch, agent.slot - 1));
      without_slot += agent.slot == 0 && branch.slots_size() > 1;
    }
    if (without_slot > 0) {
      warnings.push_back(absl::StrCat(outcome_path_, " names no slot group for ",
                                      Count(without_slot, "seat"),
                                      ", so each is held in its branch's last group"));
    }
    return lengths;
  }

 private:
  static constexpr size_t kMostListed = 20;

  static bool Gave(const Participant& agent, Answer::Kind kind) {
    return agent.answer != nullptr && agent.answer->kind == kind;
  }
  Participant& Named(absl::string_view id) { return participants_[agents_.at(id)]; }

  void Fail(absl::string_view place, absl::string_view cause) {
    if (faults_++ < kMostListed)
      absl::StrAppend(&errors_, errors_.empty() ? "" : "\n", place, ": ", cause);
  }

  int ListedAbove(const Participant& agent) const {
    int above = 0;
    while (above < agent.view.preference_count() &&
           (agent.view.branch(above) != market_.branches(agent.branch).id() ||
            agent.view.terms(above) != agent.terms))
      ++above;
    return above;
  }

  void Seat(Participant& agent, int branch, absl::string_view terms, int slot) {
    if (agent.branch != kNoBranch)
      return Fail(outcome_path_, absl::StrCat("agent ", Quote(agent.view.id()), " has two seats"));
    agent.branch = branch;
    agent.terms = terms;
    agent.slot = slot;
  }

  void ReadSeat(const v1::Assignment& seat) {
    const auto branch = branches_.find(seat.branch());
    if (!agents_.contains(seat.agent()))
      return Fail(outcome_path_, "the market has no agent " + Quote(seat.agent()));
    if (branch == branches_.end())
      return Fail(outcome_path_, absl::StrCat("agent ", Quote(seat.agent()),
                                              " is at the unknown branch ", Quote(seat.branch())));
    const v1::Branch& given = market_.branches(branch->second);
    int slot = seat.slot().empty() ? 0 : given.slots_size();
    while (slot > 0 && SlotId(given, slot - 1) != seat.slot()) --slot;
    if (slot == 0 && !seat.slot().empty()) {
      Fail(outcome_path_,
           absl::StrCat("agent ", Quote(seat.agent()), " is in ", Quote(seat.slot()),
                        ", which is no slot group of branch ", Quote(seat.branch())));
    }
    Seat(Named(seat.agent()), branch->second, seat.terms(), slot);
  }

  const v1::Market& market_;
  const std::string& outcome_path_;
  std::vector<Participant> participants_;
  absl::flat_hash_map<absl::string_view, size_t> agents_;
  absl::flat_hash_map<absl::string_view, int> branches_;
  std::string errors_;
  size_t faults_ = 0;
};

void RemoveFromRankings(std::span<const Answer> answers, v1::Market& market) {
  absl::flat_hash_set<absl::string_view> gone;
  for (const Answer& answer : answers) {
    if (answer.kind == Answer::kWithdraw) gone.insert(answer.agent);
  }
  const auto remove = [&](auto& owner) {
    if (!owner.has_ranking()) return;
    auto& entries = *owner.mutable_ranking()->mutable_contracts();
    entries.erase(std::remove_if(entries.begin(), entries.end(),
                                 [&](const v1::RankedContract& entry) {
                                   return gone.contains(entry.agent());
                                 }),
                  entries.end());
  };
  for (v1::Branch& branch : *market.mutable_branches())
    std::ranges::for_each(*branch.mutable_slots(), remove);
  std::ranges::for_each(*market.mutable_pools(), remove);
}

// A rule may read an attribute whose last values have just gone.
void KeepNamesKnown(const AttributeCatalog& before, v1::Market& market) {
  const AttributeCatalog after(market);
  for (const AttributeCatalog::Types* types : {&before.agents, &before.contracts}) {
    for (const auto& [name, type] : *types) {
      if (!after.agents.contains(name) && !after.contracts.contains(name) &&
          std::ranges::count(market.optional_attributes(), name) == 0)
        market.add_optional_attributes(name);
    }
  }
}

}  // namespace

absl::StatusOr<v1::Market> NextRound(v1::Market market, const v1::Outcome& outcome,
                                     const std::string& outcome_path,
                                     std::span<const Answer> answers,
                                     std::vector<std::string>& warnings) {
  RoundEnd end(market, outcome_path);
  end.ReadSeats(outcome);
  RETURN_IF_ERROR(end.status());
  end.ReadAnswers(answers);
  RETURN_IF_ERROR(end.status());
  v1::Market seats;
  const std::vector<int> lengths = end.Write(seats, warnings);

  const AttributeCatalog before(market);
  for (v1::AgentBlock& block : *market.mutable_agent_blocks()) block.clear_held();
  CutLists(lengths, market);
  RemoveFromRankings(answers, market);
  KeepNamesKnown(before, market);
  market.mutable_held()->Swap(seats.mutable_held());
  market.mutable_declined()->Swap(seats.mutable_declined());
  if (!market.agent_blocks().empty()) MoveHeldToBlocks(market);
  return market;
}

}  // namespace slotmatch
