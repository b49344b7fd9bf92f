#include <functional>

#include "core/base/limit.h"
#include "core/market/from_spec.h"
#include "gmock/gmock.h"

namespace slotmatch {
namespace {

using ::testing::ElementsAre;
using ::testing::Field;
using ::testing::HasSubstr;

MarketSpec Valid() {
  return {.agents = {{"p1", {{"score", 2.0}}, {{"north"}, {"south"}}},
                     {"p2", {{"score", 1.0}}, {{"south"}}}},
          .branches = {{"north", {}, {{"all", 1, "", "score DESC"}}},
                       {"south", {}, {{"x", 1}, {"y", 1}}}}};
}

void ExpectFault(const std::function<void(MarketSpec&)>& damage, const std::string& field,
                 const char* words) {
  MarketSpec spec = Valid();
  damage(spec);
  const absl::Status status = BuildMarket(spec).status();
  EXPECT_TRUE(absl::IsInvalidArgument(status)) << field;
  EXPECT_THAT(Violations::FromStatus(status).kept(),
              ElementsAre(AllOf(Field(&Violation::field, "market." + field),
                                Field(&Violation::description, HasSubstr(words)))))
      << status;
}

TEST(Market, FaultsInAgents) {
  ExpectFault([](auto& m) { m.agents[1].id = "p1"; }, "agents[1].id",
              "\"p1\" repeats agents[0].id");
  ExpectFault([](auto& m) { m.agents[1].id = ""; }, "agents[1].id", "is empty");
  ExpectFault([](auto& m) { m.agents[1].id = "a\x1b[2J"; }, "agents[1].id",
              "\"a\\x1b[2J\" has a control character");
  ExpectFault([](auto& m) { m.agents[1].id = "a\xc2\x9b"; }, "agents[1].id", "control character");
  ExpectFault([](auto& m) { m.agents[1].id = "\xed\xa0\x80"; }, "agents[1].id", "not UTF-8");
  ExpectFault([](auto& m) { m.agents[1].preferences[0].branch = "suoth"; },
              "agents[1].preferences[0].branch", "did you mean \"south\"?");
  ExpectFault([](auto& m) { m.agents[0].preferences[1].branch = "north"; },
              "agents[0].preferences[1]", "twice, as choices 1 and 2");
  ExpectFault([](auto& m) { m.agents[0].preferences[1].terms = "a\n"; },
              "agents[0].preferences[1].terms", "control character");
}

TEST(Market, FaultsInAttributes) {
  ExpectFault([](auto& m) { m.agents[1].attributes["score"] = "1"; },
              "agents[1].attributes[\"score\"]", "is text here, but a number at agents[0]");
  ExpectFault([](auto& m) { m.agents[1].attributes["score"] = HUGE_VAL; },
              "agents[1].attributes[\"score\"]", "finite");
  ExpectFault([](auto& m) { m.agents[1].attributes["Score"] = 3.0; },
              "agents[1].attributes[\"score\"]", "given twice; names ignore case");
  ExpectFault([](auto& m) { m.agents[1].preferences[0].attributes["Terms"] = 3.0; },
              "agents[1].preferences[0].attributes[\"Terms\"]", "reserved");
}

TEST(Market, FaultsInBranches) {
  ExpectFault([](auto& m) { m.branches.push_back(m.branches[0]); }, "branches[2].id",
              "already the id of branches[0]");
  ExpectFault([](auto& m) { m.branches[0].slots[0].count.reset(); }, "branches[0].slots[0].count",
              "is missing");
  ExpectFault([](auto& m) { m.branches[0].slots[0].count = -1; }, "branches[0].slots[0].count",
              "is -1");
  ExpectFault([](auto& m) { m.branches[1].slots = {{"2", 1}, {"", 1}}; }, "branches[1].slots[1].id",
              "same id");
  ExpectFault([](auto& m) { m.branches[1].slots[1].unfilled_to = "x"; },
              "branches[1].slots[1].unfilled_to", "does not come later");
  ExpectFault([](auto& m) { m.branches[1].slots[0].unfilled_to = "x"; },
              "branches[1].slots[0].unfilled_to", "does not come later");
  ExpectFault([](auto& m) { m.branches[1].slots[0].unfilled_to = "all"; },
              "branches[1].slots[0].unfilled_to", "not a group of that branch");
  ExpectFault([](auto& m) { m.branches[0].slots[0].eligible = "score + 1"; },
              "branches[0].slots[0].eligible", "a test");
  ExpectFault([](auto& m) { m.branches[0].slots[0].ranking.emplace(); },
              "branches[0].slots[0].ranking", "both a ranking and a rule");
  using Entries = std::vector<RankedContractSpec>;
  ExpectFault([](auto& m) { m.branches[1].slots[0].ranking = Entries{{"p9"}}; },
              "branches[1].slots[0].ranking.contracts[0].agent", "\"p9\"");
  ExpectFault([](auto& m) { m.branches[1].slots[0].ranking = Entries{{"p1", "t"}, {"p1", "t"}}; },
              "branches[1].slots[0].ranking.contracts[1]", "twice");
}

TEST(Market, ReportsSeveralFaultsAtOnce) {
  MarketSpec spec = Valid();
  spec.agents[1].id = "p1";
  spec.branches[0].slots[0].order_by = "scroe";
  spec.branches[1].slots[0].count = -2;
  EXPECT_EQ(BuildMarket(spec).status().message(),
            "3 faults:\n"
            "  branches[1].slots[0].count: is -2; group \"x\" of branch \"south\" needs a count of "
            "0 or more\n"
            "  agents[1].id: \"p1\" repeats agents[0].id\n"
            "  branches[0].slots[0].order_by: unknown attribute \"scroe\"; did you mean \"score\"? "
            "(group \"all\" of branch \"north\")");
}

TEST(Market, AllowsAnUnknownNameOnlyIfOptionalOrWithoutContracts) {
  MarketSpec spec = Valid();
  spec.branches[0].slots[0].order_by = "bid DESC, branch.deck";
  EXPECT_FALSE(BuildMarket(spec).ok());
  spec.optional_attributes = {"BID", "branch.deck"};
  EXPECT_TRUE(BuildMarket(spec).ok());
  spec.optional_attributes.clear();
  for (AgentSpec& agent : spec.agents) agent.preferences.clear();
  EXPECT_TRUE(BuildMarket(spec).ok());
}

TEST(Market, KeepsEachRuleOnceAndOnlyTheColumnsThatRulesRead) {
  MarketSpec spec = Valid();
  spec.agents[0].attributes["address"] = "1 Main Street";
  const Market market = BuildMarket(spec).value();
  EXPECT_EQ(market.data().rules.size(), 2);
  EXPECT_EQ(market.data().columns.size(), 1);
  EXPECT_EQ(ExceededLimit(BuildMarket(spec, {.max_attributes = 1}).status()), "max-attributes");
}

}  // namespace
}  // namespace slotmatch
