#include "core/study/comparison.h"

#include <optional>

#include "absl/container/flat_hash_map.h"
#include "core/base/text.h"
#include "core/base/violations.h"
#include "core/study/grouping.h"

namespace slotmatch {
namespace {

struct Draw {
  std::array<Seating, 2> seatings;
  bool tie = false;
  uint32_t unstable = 0;
};

class Comparer {
 public:
  Comparer(const Market& a, const Market& b, const Execution& execution)
      : markets_{&a, &b}, execution_(execution), memory_(execution) {}

  absl::Status Prepare() {
    RETURN_IF_ERROR(PairAgents());
    PairBranches();
    for (const Market* market : markets_) {
      const std::optional<Expression>& sum = market->data().extras[kSumExtra];
      if (sum && sum->type == Type::kText)
        return FieldError("sum",
                          absl::StrCat(Quote(sum->source), " is text, but a number is needed"));
    }
    if (!markets_[0]->data().extras[kGroupByExtra]) return absl::OkStatus();
    ASSIGN_OR_RETURN(grouping_, Grouping::Of(markets_, execution_));
    result_.groups = grouping_->labels();
    result_.by_group.resize(result_.groups.size());
    if (grouping_->of_agents()) result_.movement_by_group.resize(result_.groups.size());
    return absl::OkStatus();
  }

  absl::Status AddDraw(size_t draw, const Draw& drawn) {
    const auto& seatings = drawn.seatings;
    result_.lottery_mattered |= drawn.tie;
    result_.unstable += drawn.unstable;
    std::array<uint32_t, kChanges> changes = {};
    std::vector<std::array<uint32_t, kChanges>> changes_by_group(result_.movement_by_group.size());
    for (const AgentIndex in_a : markets_[0]->agents()) {
      if (!memory_.Add(0)) return memory_.Check();
      PolicyComparison::Agent& agent = result_.agents[in_a];
      const std::array agents = {in_a, agent.in_b};
      const std::array seats = {seatings[0][in_a], seatings[1][agent.in_b]};
      if (draw == 0) agent.first_seats = seats;
      const Change change = Judge(agents, seats);
      ++agent.times[change];
      ++changes[change];
      if (!changes_by_group.empty())
        ++changes_by_group[grouping_->GroupOf(0, {.agent = in_a})][change];
      for (size_t side = 0; side < 2; ++side) {
        if (seats[side].matched())
          CountSeat(draw, side, markets_[side]->contract(agents[side], seats[side]));
      }
    }
    for (size_t change = 0; change < kChanges; ++change) {
      result_.movement[change].Add(changes[change]);
      for (size_t i = 0; i < changes_by_group.size(); ++i)
        result_.movement_by_group[i][change].Add(changes_by_group[i][change]);
    }
    const auto end_draw = [](SeatContrast& row) {
      row.seats.EndDraw();
      row.sum.EndDraw();
    };
    end_draw(result_.total);
    std::ranges::for_each(result_.by_branch, end_draw);
    std::ranges::for_each(result_.by_group, end_draw);
    for (auto& [key, cell] : result_.by_branch_and_group) end_draw(cell);
    for (Contrast& choice : result_.matched_by_choice) choice.EndDraw();
    return memory_.Check();
  }

  PolicyComparison Finish() && { return std::move(result_); }

 private:
  absl::Status PairAgents() {
    Violations violations;
    result_.agents.resize(markets_[0]->agents().size());
    for (size_t side = 0; side < 2; ++side) {
      const Market& market = *markets_[side];
      for (const AgentIndex agent : market.agents()) {
        if (violations.full() || execution_.Cancelled()) break;
        const AgentIndex twin = markets_[1 - side]->FindAgent(market.id(agent));
        if (side == 0) result_.agents[agent].in_b = twin;
        if (twin.exists()) continue;
        violations.Add(side == 0 ? "market_b.agents" : "market_a.agents",
                       absl::StrCat("lacks ", Quote(market.id(agent)),
                                    ", whom the other market has; both need the same agents"));
      }
    }
    RETURN_IF_ERROR(execution_.Check());
    return violations.ToStatus();
  }

  void PairBranches() {
    for (size_t side = 0; side < 2; ++side) {
      for (const BranchIndex branch : markets_[side]->branches()) {
        const absl::string_view id = markets_[side]->id(branch);
        const BranchIndex twin =
            twin_branch_[side].emplace_back(markets_[1 - side]->FindBranch(id));
        const bool is_new = side == 0 || !twin.exists();
        branch_row_[side].push_back(is_new ? result_.branches.size() : twin.value());
        if (is_new) result_.branches.push_back(id);
      }
    }
    result_.by_branch.resize(result_.branches.size());
  }

  // Where the seat that the agent has on one side stands in their list on the other: after all
  // their choices if it is no seat, and nowhere if they do not list it.
  std::optional<uint32_t> PlaceOnOtherSide(size_t side, const std::array<AgentIndex, 2>& agents,
                                           const Seat& seat) const {
    if (!seat.matched()) return kUnmatchedPlace;
    const Contract contract = markets_[side]->contract(agents[side], seat);
    const Contract twin = markets_[1 - side]->FindContract(
        agents[1 - side], twin_branch_[side][contract.branch], markets_[side]->terms(contract));
    if (twin.exists()) return twin.choice;
    return seat.listed() ? std::nullopt : std::optional(kUnlistedPlace);
  }

  Change Judge(const std::array<AgentIndex, 2>& agents, const std::array<Seat, 2>& seats) const {
    const std::optional<uint32_t> b_in_list_a = PlaceOnOtherSide(1, agents, seats[1]);
    if (b_in_list_a == PlaceOf(seats[0])) {
      if (b_in_list_a == kUnlistedPlace) {
        const Contract a = markets_[0]->contract(agents[0], seats[0]),
                       b = markets_[1]->contract(agents[1], seats[1]);
        if (twin_branch_[0][a.branch] != b.branch || markets_[0]->terms(a) != markets_[1]->terms(b))
          return kIncomparable;
      }
      return !seats[0].matched() ||
                     markets_[0]->id(seats[0].group) == markets_[1]->id(seats[1].group)
                 ? kSame
                 : kOtherSlot;
    }
    const std::optional<uint32_t> a_in_list_b = PlaceOnOtherSide(0, agents, seats[0]);
    const bool better = (b_in_list_a && *b_in_list_a < PlaceOf(seats[0])) ||
                        (a_in_list_b && PlaceOf(seats[1]) < *a_in_list_b);
    const bool worse = (b_in_list_a && *b_in_list_a > PlaceOf(seats[0])) ||
                       (a_in_list_b && PlaceOf(seats[1]) > *a_in_list_b);
    return better == worse ? kIncomparable : better ? kBetter : kWorse;
  }

  void CountSeat(size_t draw, size_t side, const Contract& contract) {
    const std::optional<Expression>& sum = markets_[side]->data().extras[kSumExtra];
    const double value = sum ? sum->Evaluate(contract) : 0;
    const auto count = [&](SeatContrast& row) {
      ++row.seats.running[side];
      if (!std::isnan(value)) row.sum.running[side] += value;
    };
    const uint32_t branch = branch_row_[side][contract.branch];
    count(result_.total);
    count(result_.by_branch[branch]);
    if (result_.matched_by_choice.size() < contract.choice)
      result_.matched_by_choice.resize(contract.choice, Contrast(draw));
    if (contract.choice != 0) ++result_.matched_by_choice[contract.choice - 1].running[side];
    if (!grouping_) return;
    const uint32_t group = grouping_->GroupOf(side, contract);
    count(result_.by_group[group]);
    SeatContrast*& cell = cells_[{branch, group}];
    if (cell == nullptr) {
      cell = &result_.by_branch_and_group.try_emplace({branch, group}, draw).first->second;
      memory_.Add(2 * sizeof(SeatContrast));
    }
    count(*cell);
  }

  std::array<const Market*, 2> markets_;
  const Execution& execution_;
  MemoryMeter memory_;
  std::array<IndexedVector<BranchIndex, BranchIndex>, 2> twin_branch_;
  std::array<IndexedVector<BranchIndex, uint32_t>, 2> branch_row_;
  std::optional<Grouping> grouping_;
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, SeatContrast*> cells_;
  PolicyComparison result_;
};

}  // namespace

absl::StatusOr<PolicyComparison> ComparePolicies(const Market& a, const Market& b,
                                                 const StudyPlan& plan,
                                                 const Execution& execution) {
  RETURN_IF_ERROR(
      execution.Reserve(a.agents().size() * sizeof(PolicyComparison::Agent) +
                        (a.branches().size() + b.branches().size()) * sizeof(SeatContrast)));
  Comparer comparer(a, b, execution);
  RETURN_IF_ERROR(comparer.Prepare());
  std::array<Mechanism, 2> solvers = {Mechanism(a), Mechanism(b)};
  for (Mechanism& solver : solvers) RETURN_IF_ERROR(plan.Prepare(solver, execution));
  const auto solve = [&](size_t draw, const Execution& inner) -> absl::StatusOr<Draw> {
    Draw drawn;
    for (size_t side = 0; side < 2; ++side) {
      ASSIGN_OR_RETURN(Clearing clearing,
                       Clear(solvers[side], plan.Seed(solvers[side].market(), draw), inner));
      drawn.tie |= clearing.has_tie_at_a_cutoff();
      drawn.unstable += clearing.unstable();
      drawn.seatings[side] = std::move(clearing.seating);
    }
    return drawn;
  };
  const auto fold = [&](size_t draw, const Draw& drawn) { return comparer.AddDraw(draw, drawn); };
  RETURN_IF_ERROR(RunTasks(plan.lotteries(),
                           solvers[0].working_bytes() + solvers[1].working_bytes(), plan, execution,
                           solve, fold));
  return std::move(comparer).Finish();
}

}  // namespace slotmatch
