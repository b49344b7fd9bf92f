// Markets in JSON, text format and binary.

#include "client/forms/agent_view.h"
#include "client/forms/market_forms.h"
#include "tests/client/io/test_files.h"

namespace slotmatch {
namespace {

constexpr char kJson[] =
    R"({"agents": [{"id": "ann", "attributes": {"score": 0.1, "gap": null, "poor": true},
  "preferences": [{"branch": "n"}, {"branch": "s", "terms": "cash", "attributes": {"tier": "gold"}}]}, {"id": "bo"}],
  "branches": [{"id": "n", "slots": [{"count": 0, "orderBy": "score"}]}, {"id": "s"}], "lottery": null})";
constexpr char kAgents[] = "ann{poor=true score=0.1}: n s/cash{tier='gold'}; bo:";

absl::StatusOr<MarketFile> Parse(const std::string& content, const std::string& path = "m.json",
                                 const ReadOptions& options = {}) {
  return ParseMarket({content}, path, options);
}

TEST(Json, ReadsEveryKindOfField) {
  const auto file = Parse(kJson);
  ASSERT_EQ(Describe(file), kAgents);
  EXPECT_TRUE(file->market.branches(0).slots(0).has_count());
  EXPECT_EQ(file->market.branches(0).slots(0).order_by(), "score");
  EXPECT_FALSE(file->market.has_lottery());
}

TEST(Json, ReadsMarksAndWideText) {
  EXPECT_EQ(Describe(Parse(std::string("\xEF\xBB\xBF") + kJson)), kAgents);
  EXPECT_EQ(Describe(Parse("\xFF\xFE" + Utf16(kJson))), kAgents);
  EXPECT_EQ(Describe(Parse(Utf16(kJson), "-")), kAgents);
}

TEST(Json, WholeNumbersAsIdsKeepEveryDigit) {
  EXPECT_EQ(
      Describe(Parse(
          R"({"agents": [{"id": 12345678901234567890123, "preferences": [{"branch": 7.0}]}]})")),
      "12345678901234567890123: 7");
  EXPECT_THAT(Describe(Parse(R"({"agents": [{"id": 1.5}]})")), Mentions({"agents[0].id", "1.5"}));
}

TEST(Json, FaultsHaveLineColumnAndPath) {
  EXPECT_EQ(Describe(Parse(
                "{\"branches\": [{}, {\"slots\": [\r\n  {\"count\": 1, \"elligible\": \"\"}]}]}")),
            "ERROR m.json, line 2, column 16: branches[1].slots[0]: unknown field \"elligible\"; "
            "did you mean \"eligible\"?");
  EXPECT_THAT(Describe(Parse("{\"agents\": [\n{\"id\": \"é\" \"x\"}]}")),
              Mentions({"line 2, column 12", "syntax"}));
}

TEST(Json, RefusesWhatCouldBeMisread) {
  const std::pair<std::string, std::string> cases[] = {
      {R"({"agents": [], "agents": []})", "duplicate key"},
      {R"({"branches": [{"slots": [{"order_by": "a", "orderBy": "b"}]}]})", "duplicate key"},
      {R"({"agents": [{"attributes": {"a": null, "a": 2}}]})", "duplicate key \"a\""},
      {R"({"agents": [{"preferences": [[{"branch": "a"}]]}]})", "preferences[0]: nested list"},
      {R"({"agents": [{"preferences": ["a"]}]})", "expected an object"},
      {R"({"agents": [{"attributes": {"a": [1]}}]})", "attributes[\"a\"]"},
      {R"({"agents": [{"attributes": {"a": NaN}}]})", "finite"},
      {R"({"agents": [null]})", "found null"},
      {R"({"agents": {"id": "a"}})", "expected a list"},
      {R"({"agents": [{"id": "\udc00"}]})", "surrogate"},
      {R"({"branches": [{"slots": [{"count": 1.5}]}]})", "whole number"},
      {R"({"branches": [{"slots": [{"count": 4294967297}]}]})", "whole number"},
      {R"({"agents": [],})", "comma"},
      {R"({"agents": []} {})", "syntax"},
      {std::string("{}\0{}", 5), "zero byte"},
      {R"({"agents": [)", "ends"},
      {std::string(100000, '['), "expected an object"},
      {" \n", "empty"},
  };
  for (const auto& [json, cause] : cases)
    EXPECT_THAT(Describe(Parse(json)), Mentions({"ERROR m.json", cause}));
}

TEST(Json, WarnsOfNumbersAndDatesOrderedAsText) {
  const auto file = Parse(
      R"({"agents": [{"attributes": {"Score": "10", "born": "31/01/2010", "sent": "2024-01-31", "zip": "501"}}],
      "branches": [{"slots": [{"eligible": "zip = '501'", "order_by": "score, born, sent"}]}]})");
  EXPECT_THAT(file->warnings, testing::ElementsAre(Mentions({"born", "2024-01-31"}),
                                                   Mentions({"score", "remove the quotes"})));
}

TEST(Encoding, AGuessIsNeverSilent) {
  const auto western = Parse("{\"agents\": [{\"id\": \"Zo\xEB\"}]}");
  ASSERT_EQ(Describe(western), "Zoë:");
  EXPECT_THAT(western->warnings, testing::ElementsAre(Mentions({"Zoë", "--encoding"})));
  const std::string cyrillic = "{\"agents\": [{\"id\": \"\xC8\xE2\xE0\xED\"}]}";
  EXPECT_THAT(Describe(Parse(cyrillic)), Mentions({"ERROR", "--encoding"}));
  EXPECT_EQ(Describe(Parse(cyrillic, "m.json", {.encoding = "windows-1251"})), "Иван:");
  EXPECT_THAT(Describe(Parse("{\"agents\": [{\"id\": \"é \xE9\"}]}")),
              Mentions({"ERROR", "not UTF-8"}));
}

// Threads share the search for the first byte that is not ASCII.
TEST(Encoding, IsFoundAnywhereInALargeFile) {
  const std::string space(9 << 20, ' '), agents = "{\"agents\": [{\"id\": \"Zo\xEB\"}]}";
  for (const std::string& text : {agents + space, space + agents})
    EXPECT_EQ(Describe(Parse(text)), "Zoë:");
}

TEST(TextFormat, ReadsAndPlacesFaults) {
  EXPECT_EQ(Describe(Parse("# A note.\nagents { id: 'a' preferences { branch: 'n' } }", "-")),
            "a: n");
  EXPECT_THAT(Describe(Parse("agents {\n idd: 'a' }", "m.txtpb")),
              Mentions({"m.txtpb, line 2", "idd"}));
  EXPECT_THAT(Describe(Parse("agents { attributes { key: 'a' value { number_value: 1 } } "
                             "attributes { key: 'a' value { number_value: 2 } } }",
                             "m.pbtxt")),
              Mentions({"agents[0].attributes: duplicate key"}));
}

TEST(Binary, RefusesUnknownFieldsAndCutFiles) {
  v1::Market market = Parse(kJson)->market;
  const std::string bytes = market.SerializeAsString();
  EXPECT_EQ(Describe(Parse(bytes, "m.binpb")), kAgents);
  EXPECT_EQ(Describe(Parse(bytes, "-")), kAgents);
  EXPECT_THAT(Describe(Parse(bytes.substr(0, bytes.size() - 1), "-")), Mentions({"cut short"}));
  v1::SlotGroup& group = *market.mutable_branches(0)->mutable_slots(0);
  v1::SlotGroup::GetReflection()->MutableUnknownFields(&group)->AddVarint(99, 1);
  EXPECT_THAT(Describe(Parse(market.SerializeAsString(), "m.pb")),
              Mentions({"branches[0].slots[0]: unknown field number 99"}));
}

TEST(ReadMarket, SaysWhatToPassInstead) {
  EXPECT_THAT(Describe(ReadMarket(Scratch().Path("none.json"))),
              Mentions({"none.json", "No such file"}));
  EXPECT_THAT(Describe(Parse("agent,choice,branch\n", "-")), Mentions({"pass a folder"}));
  EXPECT_THAT(Describe(Parse("\xD0\xCF\x11\xE0....", "m.xls")), Mentions({"save it as .xlsx"}));
}

TEST(AgentView, IsTheSameInBothForms) {
  const v1::Market rows = Parse(kJson)->market;
  for (const v1::Market& market : {rows, ToColumns(rows)}) {
    std::string text;
    ForEachAgent(market, [&](const AgentView& agent) {
      text += agent.id() + ":";
      for (int k = 0; k < agent.preference_count(); ++k)
        text += agent.branch(k) + "/" + agent.terms(k) + " ";
    });
    EXPECT_EQ(text, "ann:n/ s/cash bo:");
    EXPECT_EQ(CountAgents(market), 2U);
  }
}

}  // namespace
}  // namespace slotmatch
