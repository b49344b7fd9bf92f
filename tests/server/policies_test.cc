// What the service adds to the policies: columns, limits and the memory budget.

#include "core/base/limit.h"
#include "gmock/gmock.h"
#include "server/service/handlers.h"
#include "tests/server/markets.h"

namespace slotmatch::testing {
namespace {

absl::StatusOr<v1::Outcome> SolveWithin(const v1::Market& market, Call call = {}) {
  v1::SolveResponse response;
  const absl::Status status = Handle(Asking<v1::SolveRequest>(market), call, response);
  return status.ok() ? absl::StatusOr<v1::Outcome>(response.outcome()) : status;
}

v1::Market WithHeldColumns(const std::string& held) {
  v1::Market market = Queue(4);
  *market.mutable_agent_blocks(0)->mutable_held() = FromText<v1::HeldColumns>(held);
  return market;
}

TEST(HeldColumns, MeanWhatRowsDo) {
  v1::Market rows = Queue(4);
  rows.MergeFrom(
      FromText<v1::Market>("held { agent: 'agent 0' branch: 'b' } held { agent: 'agent 2' branch: "
                           "'b' terms: 'old' final: true }"));
  const v1::Outcome outcome = SolveWithin(rows).value();
  ASSERT_EQ(outcome.assignments_size(), 2);
  EXPECT_EQ(outcome.assignments(1).ShortDebugString(),
            R"(agent: "agent 2" branch: "b" terms: "old" slot: "all" origin: ORIGIN_KEPT)");
  const v1::Market columns = WithHeldColumns(
      "rows: [0, 2] branches: [0, 0] slots: [0, 1] final: [false, true] terms { dictionary: ['', "
      "'old'] codes: [0, 1] }");
  EXPECT_EQ(SolveWithin(columns).value().DebugString(), outcome.DebugString());
}

TEST(HeldColumns, FaultsNameTheField) {
  for (const auto& [held, field] :
       {std::pair{"branches: 0", "branches"},
        {"rows: 0", "rows"},
        {"rows: 4 branches: 0", "rows[0]"},
        {"rows: [1, 1] branches: [0, 0]", "rows[1]"},
        {"rows: 0 branches: 1", "branches[0]"},
        {"rows: 0 branches: 0 slots: 2", "slots[0]"},
        {"rows: 0 branches: 0 final: [true, true]", "final"},
        {"rows: 0 branches: 0 terms { dictionary: 'x' }", "terms.codes"}}) {
    const Violations violations =
        Violations::FromStatus(SolveWithin(WithHeldColumns(held)).status());
    ASSERT_EQ(violations.kept().size(), 1) << held;
    EXPECT_EQ(violations.kept()[0].field, std::string("market.agent_blocks[0].held.") + field);
  }
}

TEST(Policies, CountAgainstTheLimits) {
  v1::Market market = Queue(4);
  market.mutable_branches(0)->mutable_slots(0)->add_minimums()->set_count(1);
  EXPECT_TRUE(SolveWithin(market, {.limits = {.max_slot_groups = 2}}).ok());
  EXPECT_EQ(ExceededLimit(SolveWithin(market, {.limits = {.max_slot_groups = 1}}).status()),
            "max-slot-groups");
  for (int i = 0; i < 5; ++i) market.add_declined("agent 0");
  EXPECT_EQ(ExceededLimit(SolveWithin(market, {.limits = {.max_agents = 4}}).status()),
            "max-agents");
}

TEST(Policies, ReserveTheirMemory) {
  const auto reserved = [](const std::string& policy) {
    v1::Market market = Queue(2000);
    market.MergeFrom(FromText<v1::Market>(policy));
    size_t bytes = 0;
    const auto count = [&](size_t more) {
      bytes += more;
      return absl::OkStatus();
    };
    EXPECT_TRUE(SolveWithin(market, {.execution = {.reserve = count}}).ok()) << policy;
    return bytes;
  };
  for (const char* policy :
       {"held { agent: 'agent 0' branch: 'b' }", "stages: 'n'", "families { by: 'n' }",
        "fallback {}", "size: '1'", "lottery { tickets: '2' }"})
    EXPECT_GE(reserved(policy), reserved("") + 2000 * sizeof(int32_t)) << policy;
}

}  // namespace

}  // namespace slotmatch::testing
