// The handlers, through the in-process client.

#include "client/forms/market_forms.h"
#include "gmock/gmock.h"
#include "slotmatch/client.h"
#include "tests/core/random_markets.h"
#include "tests/server/markets.h"

namespace slotmatch::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::Field;
using ::testing::HasSubstr;

void Copy(const AttributeMap& from,
          google::protobuf::Map<std::string, google::protobuf::Value>& to) {
  for (const auto& [name, value] : from) {
    if (const auto* number = std::get_if<double>(&value)) to[name].set_number_value(*number);
    if (const auto* flag = std::get_if<bool>(&value)) to[name].set_bool_value(*flag);
    if (const auto* text = std::get_if<std::string>(&value)) to[name].set_string_value(*text);
  }
}

v1::Market InRows(const MarketSpec& spec) {
  v1::Market market;
  market.mutable_lottery()->set_seed(spec.seed);
  market.mutable_lottery()->set_per_branch(spec.per_branch_lottery);
  for (const std::string& name : spec.optional_attributes) market.add_optional_attributes(name);
  for (const AgentSpec& given : spec.agents) {
    v1::Agent& agent = *market.add_agents();
    agent.set_id(given.id);
    Copy(given.attributes, *agent.mutable_attributes());
    for (const PreferenceSpec& contract : given.preferences) {
      v1::Preference& preference = *agent.add_preferences();
      preference.set_branch(contract.branch);
      preference.set_terms(contract.terms);
      Copy(contract.attributes, *preference.mutable_attributes());
    }
  }
  for (const BranchSpec& given : spec.branches) {
    v1::Branch& branch = *market.add_branches();
    branch.set_id(given.id);
    Copy(given.attributes, *branch.mutable_attributes());
    for (const SlotGroupSpec& slots : given.slots) {
      v1::SlotGroup& group = *branch.add_slots();
      group.set_id(slots.id);
      group.set_count(*slots.count);
      group.set_eligible(slots.eligible);
      group.set_order_by(slots.order_by);
      group.set_unfilled_to(slots.unfilled_to);
      if (!slots.ranking) continue;
      v1::Ranking& ranking = *group.mutable_ranking();
      for (const RankedContractSpec& entry : *slots.ranking) {
        ranking.add_contracts()->set_agent(entry.agent);
        ranking.mutable_contracts()->rbegin()->set_terms(entry.terms);
      }
    }
  }
  return market;
}

// In blocks of three agents, so that columns start and stop.
v1::Market InColumns(const v1::Market& rows) {
  v1::Market market = rows;
  market.clear_agents();
  for (int first = 0; first < rows.agents_size(); first += 3) {
    v1::Market part = rows;
    part.mutable_agents()->Assign(rows.agents().begin() + first,
                                  rows.agents().begin() + std::min(first + 3, rows.agents_size()));
    market.mutable_agent_blocks()->MergeFrom(ToColumns(part).agent_blocks());
  }
  return market;
}

TEST(Service, ColumnsGiveTheSameAnswersAsRows) {
  const Client client = Client::InProcess();
  for (unsigned seed = 0; seed < 500; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const auto [spec, model] = RandomRuledMarket({12, 3, 3, 5, 4, 3, true}, random);
    const auto answers = [&](const v1::Market& market) {
      auto solve = Asking<v1::SolveRequest>(market);
      solve.set_include_waitlists(true);
      auto explain = Asking<v1::ExplainRequest>(market);
      explain.set_unmatched(true);
      return client.Solve(solve).value().DebugString() +
             client.Explain(explain).value().DebugString() +
             client.Trace(Asking<v1::TraceRequest>(market)).value().DebugString();
    };
    const v1::Market rows = InRows(spec);
    ASSERT_EQ(answers(InColumns(rows)), answers(rows));
    ASSERT_EQ(client.Solve(Asking<v1::SolveRequest>(rows)).value().outcome().assignments_size(),
              model.CumulativeOffer(random).size());
  }
}

TEST(Service, AValueWithNoKindIsMissingAndDrawsAWarning) {
  const auto request = FromText<v1::SolveRequest>(R"pb(
    market {
      agents {
        id: "ana"
        attributes {
          key: "score"
          value {}
        }
        preferences { branch: "b" }
      }
      agents {
        id: "ben"
        attributes {
          key: "score"
          value { number_value: 0 }
        }
        attributes {
          key: "note"
          value { null_value: NULL_VALUE }
        }
        preferences {
          branch: "b"
          attributes { key: "bid" }
        }
      }
      branches {
        id: "b"
        attributes {
          key: "zone"
          value {}
        }
        slots { count: 1 order_by: "score DESC" }
      }
      lottery { seed: "s" }
    })pb");
  const v1::SolveResponse response = Client::InProcess().Solve(request).value();
  EXPECT_EQ(response.outcome().assignments(0).agent(), "ben");
  std::vector<std::string> warnings;
  for (const std::string& warning : response.warnings()) {
    const size_t end = warning.find(" is a Value with no kind");
    if (end != std::string::npos) warnings.push_back(warning.substr(0, end));
  }
  EXPECT_THAT(
      warnings,
      ElementsAre(
          R"(branches[0].attributes["zone"]: "zone" of branch "b")",
          R"(agents[0].attributes["score"]: "score" of agent "ana")",
          R"(agents[1].preferences[0].attributes["bid"]: "bid" of a contract of agent "ben")"));
}

TEST(Service, OutcomeHasCutoffsAndASummary) {
  const auto request = FromText<v1::SolveRequest>(R"pb(
    market {
      agent_blocks {
        ids: [ "ana", "ben", "cy" ]
        preference_counts: [ 1, 2, 1 ]
        branches: [ 0, 0, 1, 0 ]
        agent_attributes {
          name: "score"
          numbers: [ 2.5, 2.5, 9 ]
        }
      }
      branches {
        id: "n"
        slots { count: 1 eligible: "score > 9" unfilled_to: "2" }
        slots { count: 1 order_by: "score DESC" }
      }
      branches {
        id: "s"
        slots {
          count: 1
          ranking {
            contracts { agent: "cy" }
            contracts { agent: "ben" }
          }
        }
      }
      lottery { seed: "2027" }
    })pb");
  EXPECT_EQ(Client::InProcess().Solve(request).value().outcome().DebugString(),
            FromText<v1::Outcome>(R"pb(
              assignments { agent: "ana" branch: "n" slot: "2" choice: 1 }
              assignments { agent: "ben" branch: "s" slot: "1" choice: 2 }
              assignments { agent: "cy" branch: "n" slot: "2" choice: 1 }
              slot_groups { branch: "n" slot: "1" count: 1 capacity: 1 }
              slot_groups {
                branch: "n"
                slot: "2"
                count: 1
                capacity: 2
                filled: 2
                cutoff {
                  sort_values {
                    key: "score"
                    descending: true
                    value { number_value: 2.5 }
                  }
                  lottery_number: "03f19236b7c5c20a"
                  decided_by_lottery: true
                }
              }
              slot_groups {
                branch: "s"
                slot: "1"
                count: 1
                capacity: 1
                filled: 1
                cutoff { rank: 2 }
              }
              summary {
                agents: 3
                matched: 3
                matched_by_choice: [ 2, 1 ]
                branches: 2
                contracts: 4
                seats: 3
              })pb")
                .DebugString());
}

TEST(Service, VerifiesItsOwnCompactOutcome) {
  auto solve = Asking<v1::SolveRequest>(Queue(4));
  solve.set_compact(true);
  auto verify = Asking<v1::VerifyRequest>(Queue(4));
  *verify.mutable_outcome() = Client::InProcess().Solve(solve).value().outcome();
  EXPECT_THAT(verify.outcome().compact().choices(), ElementsAre(0, 0, 1, 1));
  EXPECT_TRUE(Client::InProcess().Verify(verify).value().matches_mechanism());
  verify.mutable_outcome()->mutable_compact()->set_choices(3, 0);
  verify.mutable_outcome()->mutable_compact()->set_slots(3, 0);
  EXPECT_FALSE(Client::InProcess().Verify(verify).value().stable());
  verify.mutable_outcome()->mutable_compact()->set_choices(3, 2);
  EXPECT_THAT(FieldViolations(Client::InProcess().Verify(verify).status()),
              ElementsAre(Field(&FieldViolation::field, "outcome.compact.choices[3]")));
  verify.mutable_outcome()->mutable_compact()->set_choices(3, 0);
  verify.mutable_outcome()->mutable_compact()->set_slots(3, 1);
  EXPECT_THAT(FieldViolations(Client::InProcess().Verify(verify).status()),
              ElementsAre(Field(&FieldViolation::field, "outcome.compact.slots[3]")));
}

// The mechanism's own outcome is recognised in compact form, and any other is spelt out.
TEST(Service, JudgesEveryCompactOutcomeAsItsAssignments) {
  const auto market = FromText<v1::Market>(R"pb(
    branches {
      id: "b"
      slots { count: 1 }
      slots { count: 1 }
    }
    branches {
      id: "c"
      slots { count: 0 }
    }
    agent_blocks {
      ids: [ "x", "y", "z" ]
      preference_counts: [ 2, 1, 1 ]
      branches: [ 1, 0, 0, 0 ]
    }
    lottery { seed: "s" })pb");
  int right = 0;
  for (int code = 0; code < 4 * 4 * 4; ++code) {
    auto compact = Asking<v1::VerifyRequest>(market), spelt = compact;
    for (int i = 0; i < 3; ++i) {
      const int seat = code >> 2 * i & 3;  // None, at "b" in no named group, or in one.
      compact.mutable_outcome()->mutable_compact()->add_choices(seat == 0 ? 0 : i == 0 ? 2 : 1);
      compact.mutable_outcome()->mutable_compact()->add_slots(std::max(seat - 1, 0));
      if (seat == 0) continue;
      v1::Assignment& assignment = *spelt.mutable_outcome()->add_assignments();
      assignment.set_agent(market.agent_blocks(0).ids(i));
      assignment.set_branch("b");
      if (seat > 1) assignment.set_slot(std::to_string(seat - 1));
    }
    for (auto* request : {&compact, &spelt}) request->mutable_outcome()->add_unmatched_agents("y");
    const v1::VerifyResponse verdict = Client::InProcess().Verify(compact).value();
    ASSERT_EQ(verdict.DebugString(), Client::InProcess().Verify(spelt).value().DebugString());
    right += verdict.matches_mechanism();
  }
  EXPECT_EQ(right, 4);
}

TEST(Service, NamesFaultsInColumns) {
  const std::string two = "ids: ['a', 'b'] preference_counts: [1, 1] branches: [0, 0] ";
  for (const auto& [block, field] : std::initializer_list<std::pair<std::string, std::string>>{
           {"ids: 'a'", "preference_counts"},
           {"ids: 'a' preference_counts: 4000000000 branches: 0", "branches"},
           {"ids: 'a' preference_counts: 1 branches: 1", "branches[0]"},
           {"ids: 'a' preference_counts: 2 branches: [0, 0]", "branches[1]"},
           {"ids: 'agent 0' preference_counts: 0", "ids[0]"},
           {two + "terms { dictionary: 'x' codes: 0 }", "terms.codes"},
           {two + "terms { dictionary: 'x' codes: [0, 1] }", "terms.codes[1]"},
           {two + "agent_attributes { name: 'x' integers: 1 }", "agent_attributes[0]"},
           {two + "agent_attributes { name: 'x' integers: [1, 2] flags: true }",
            "agent_attributes[0]"},
           {two + "agent_attributes { name: 'n' flags: [true, true] }", "agent_attributes[0]"},
           {two + "agent_attributes { name: 'x' numbers: [1, nan] }",
            "agent_attributes[0].numbers[1]"},
           {two + "agent_attributes { name: 'x' rows: [1, 0] integers: [1, 2] }",
            "agent_attributes[0].rows[1]"},
           {two + "agent_attributes { name: 'x' texts { dictionary: 'east' } }",
            "agent_attributes[0].texts.codes"},
           {two + "agent_attributes { name: 'x' integers: [0, 0] texts { dictionary: 'east' } }",
            "agent_attributes[0].texts.codes"},
           {two + "contract_attributes { name: 'x' rows: 2 integers: 1 }",
            "contract_attributes[0].rows[0]"},
           {two + "contract_attributes { name: 'x' texts { codes: [0, 0] } }",
            "contract_attributes[0].texts.codes[0]"},
           {two + "contract_attributes { name: 'x' } contract_attributes { name: 'X' }",
            "contract_attributes[1]"}}) {
    v1::Market market = Queue(2);
    *market.add_agent_blocks() = FromText<v1::AgentBlock>(block);
    EXPECT_THAT(
        FieldViolations(Client::InProcess().Validate(Asking<v1::ValidateRequest>(market)).status()),
        ElementsAre(Field(&FieldViolation::field, "market.agent_blocks[1]." + field)))
        << block;
  }
}

TEST(Service, DoesNotBlameARuleForAFaultyValue) {
  for (const auto& [agents, field] : std::initializer_list<std::pair<std::string, std::string>>{
           {"agent_blocks { ids: 'a' preference_counts: 1 branches: 0 "
            "agent_attributes { name: 'Score' integers: [1, 2] } }",
            "market.agent_blocks[0].agent_attributes[0]"},
           {"agents { id: 'a' preferences { branch: 'b' } "
            "attributes { key: 'score' value { list_value {} } } }",
            "market.agents[0].attributes[\"score\"]"}}) {
    const auto market = FromText<v1::Market>(
        agents + " branches { id: 'b' slots { count: 1 order_by: 'score DESC' } }");
    EXPECT_THAT(
        FieldViolations(Client::InProcess().Validate(Asking<v1::ValidateRequest>(market)).status()),
        ElementsAre(Field(&FieldViolation::field, field)));
  }
}

TEST(Service, RefusesWhatItCannotAnswer) {
  const Client client = Client::InProcess();
  const auto message = [](const auto& result) { return std::string(result.status().message()); };
  EXPECT_EQ(message(client.Solve({})), "market: is required");
  EXPECT_THAT(message(client.Solve(
                  FromText<v1::SolveRequest>("market { agents { id: 'a' } agent_blocks {} }"))),
              HasSubstr("use one form"));
  EXPECT_THAT(
      message(client.Solve(FromText<v1::SolveRequest>(
          "market { agents { id: 'a' attributes { key: 'x' value { list_value {} } } } }"))),
      HasSubstr("must be a number, text, a flag or null"));
  EXPECT_THAT(message(client.Trace(Asking<v1::TraceRequest>(Queue(501)))),
              HasSubstr("trace takes at most 500"));
  EXPECT_THAT(message(client.Analyze(Asking<v1::AnalyzeRequest>(Queue(17)))),
              HasSubstr("17 contracts at branch \"b\"; analyze takes at most 16"));
  EXPECT_THAT(message(client.Explain(Asking<v1::ExplainRequest>(Queue(2)))),
              HasSubstr("name an agent"));
  EXPECT_THAT(message(client.Choose(Asking<v1::ChooseRequest>(Queue(2)))), HasSubstr("no branch"));
  EXPECT_THAT(message(client.Simulate(Asking<v1::SimulateRequest>(Queue(2)))),
              HasSubstr("draws: must be at least 1"));
  EXPECT_THAT(message(client.Precedence(Asking<v1::PrecedenceRequest>(Queue(2)))),
              HasSubstr("group_by: is required"));
}

TEST(Service, ATimeoutEndsACallInThisProcess) {
  auto request = Asking<v1::SimulateRequest>(Queue(20000));
  request.set_draws(1'000'000);
  EXPECT_TRUE(absl::IsDeadlineExceeded(
      Client::InProcess().Simulate(request, {.timeout = absl::Milliseconds(50)}).status()));
}

}  // namespace
}  // namespace slotmatch::testing
