#include "absl/strings/str_cat.h"
#include "client/io/answers_file.h"
#include "client/io/outcome_file.h"
#include "client/sheets/csv_writer.h"
#include "tests/client/io/test_files.h"

namespace slotmatch {
namespace {

v1::Market MarketOf(const std::vector<std::string>& agents) {
  v1::Market market;
  for (const std::string& id : agents) market.add_agents()->set_id(id);
  market.add_branches()->set_id("01");
  market.mutable_branches(0)->add_slots();
  market.add_branches()->set_id("NA");
  return market;
}

std::string Read(const std::string& content, const std::string& path = "-") {
  const auto outcome = ParseOutcome({content}, path, MarketOf({"a", "007", "8", "09", "009"}));
  if (!outcome.ok()) return absl::StrCat("ERROR ", outcome.status().message());
  std::string text;
  for (const v1::Assignment& each : outcome->assignments()) {
    absl::StrAppend(&text, each.agent(), ",", each.branch(), ",", each.terms(), ",", each.slot(),
                    ",", each.choice(), " ");
  }
  for (const std::string& agent : outcome->unmatched_agents())
    absl::StrAppend(&text, "(", agent, ")");
  return text;
}

TEST(Outcome, ReadsAResponseOrABareOutcome) {
  const std::string outcome =
      R"({"assignments": [{"agent": 8, "branch": "01", "choice": 2}], "unmatchedAgents": ["a"],
      "slot_groups": [{"capacity": "3", "cutoff": {"sort_values": [{"value": null}, {"value": 1.5}]}}]})";
  EXPECT_EQ(Read(outcome), "8,01,,,2 (a)");
  EXPECT_EQ(Read(R"({"warnings": ["w"], "outcome": )" + outcome + "}"), "8,01,,,2 (a)");
  EXPECT_THAT(Read(R"({"warnings": []})"), Mentions({"has no outcome"}));
  EXPECT_THAT(Read(R"({"agents": []})"), Mentions({"unknown field"}));
}

TEST(Outcome, ReadsTablesAndRestoresIds) {
  EXPECT_EQ(Read("agent,branch,terms,slot,choice\na,01,cash,1,2\n8,,,,\n"), "a,01,cash,1,2 (8)");
  EXPECT_EQ(Read("Offers\nStudent;School\n7;1\n8.0;NA\n a ;N/A\nzed;nowhere\n"),
            "007,01,,,0 8,NA,,,0 zed,nowhere,,,0 (a)");
  EXPECT_EQ(Read("agent, branch, terms, slot, choice\na, 01, , 1, 2\n"), "a,01,,1,2 ");
  EXPECT_EQ(Read("agent,branch,terms,slot,choice,origin\na,01,,1,0,kept\n"), "a,01,,1,0 ");
  EXPECT_EQ(Read("agent,branch\n"), "");
}

TEST(Outcome, RefusesWhatItWouldHaveToGuess) {
  EXPECT_THAT(Read("agent,branch\n9,01\n", "o.csv"),
              Mentions({R"(o.csv, row 2, column "agent": "9" could be several)"}));
  EXPECT_THAT(Read("agent,branch,choice\na,01,x\n"), Mentions({R"(row 2, column "choice")"}));
  EXPECT_THAT(Read("agent,seat\na,01\n"), Mentions({"--column branch=HEADER"}));
  EXPECT_THAT(Read(""), Mentions({"empty"}));
}

TEST(Outcome, EveryIdSurvivesCsv) {
  const std::vector<std::string> ids = {
      "=1+1", "'=1+1", "''=1+1", "+x",   "-5",    "@x",    "'t Hart", "'",   " a",
      "a ",   "a",     " ",      "a,b",  "a;=b",  "\"a\"", "=\"7\"",  "007", "7",
      "7.0",  "N/A",   "#REF!",  "1E+5", "agent", "Zoë",   "Total"};
  std::string csv = "agent,branch\n";
  for (const std::string& id : ids) {
    AppendCsvField(csv, id);
    csv += ",01\n";
  }
  csv.insert(0, std::string(CsvFilePrefix(csv)));
  const auto outcome = ReadOutcome(Scratch(Files{{"o.csv", csv}}).Path("o.csv"), MarketOf(ids));
  ASSERT_TRUE(outcome.ok()) << outcome.status();
  std::vector<std::string> read;
  for (const v1::Assignment& each : outcome->assignments()) read.push_back(each.agent());
  EXPECT_EQ(read, ids);
}

TEST(Answers, GiveTheMarketsIdsAndTheirPlaces) {
  const Scratch folder({{"good.csv", "Student;Answer\n7;Accept\na;\n8; withdraw\n"},
                        {"bad.csv", "agent,answer\na,yes\nzed,wait\n8,wait\n8,decline\n"}});
  const v1::Market market = MarketOf({"a", "007", "8"});
  const auto answers = ReadAnswers(folder.Path("good.csv"), market);
  ASSERT_TRUE(answers.ok()) << answers.status();
  using testing::EndsWith, testing::FieldsAre;
  EXPECT_THAT(*answers,
              testing::ElementsAre(FieldsAre("007", Answer::kAccept, EndsWith("good.csv, row 2")),
                                   FieldsAre("8", Answer::kWithdraw, EndsWith("row 4"))));
  EXPECT_THAT(std::string(ReadAnswers(folder.Path("bad.csv"), market).status().message()),
              Mentions({R"(row 2, column "answer": "yes" is not an answer)",
                        R"(row 3, column "agent": unknown agent "zed")",
                        R"(row 5, column "agent": agent "8" has answered already, in row 4)"}));
}

TEST(CsvWriter, ChangesOnlyWhatItMust) {
  const std::pair<const char*, const char*> cases[] = {
      {"007", "007"},    {"Zoë", "Zoë"},  {"a-b/c", "a-b/c"},       {"'t", "'t"},
      {"=1+1", "'=1+1"}, {"'-x", "''-x"}, {"@a,\"", "\"'@a,\"\"\""}};
  for (const auto& [text, field] : cases) {
    std::string out;
    AppendCsvField(out, text);
    EXPECT_EQ(out, field);
  }
  EXPECT_EQ(CsvFilePrefix("agent,branch\n"), "");
  EXPECT_EQ(CsvFilePrefix("agent,branch\nZoë,n\n"), "\xEF\xBB\xBF");
}

}  // namespace
}  // namespace slotmatch
