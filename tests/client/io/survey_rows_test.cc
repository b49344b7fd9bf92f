// Telling a survey tool's further header rows from the first rows of data.

#include "client/io/outcome_file.h"
#include "tests/client/io/test_files.h"

namespace slotmatch {
namespace {

using testing::Contains;
using testing::Not;

absl::StatusOr<MarketFile> ReadAgents(const std::string& csv, const ReadOptions& options = {}) {
  return ReadFolder({{"slots.csv", "branch,count\nn,1\ns,1\n"}, {"agents.csv", csv}}, options);
}

TEST(SurveyRows, OneCellMakesNoImportRow) {
  EXPECT_EQ(Describe(ReadAgents("agent,note,choice 1\nana,x,n\nben,{'ImportId':1},s\ncai,y,s\n")),
            "ana: n; ben: s; cai: s");
  v1::Market market;
  market.add_agents()->set_id("{'ImportId'");
  market.add_branches()->set_id("n");
  const auto outcome = ParseOutcome({"agent,branch\n{'ImportId',n\n"}, "o.csv", market);
  ASSERT_TRUE(outcome.ok()) << outcome.status();
  EXPECT_EQ(outcome->assignments_size(), 1);
}

TEST(SurveyRows, ARowWithAnIdIsData) {
  EXPECT_EQ(Describe(ReadAgents("email,agent,,choice 1,\n,ana,x,n,late\nb@x,ben,,s,\n")),
            "ana: n; ben: s");
  EXPECT_EQ(Describe(ReadAgents("agent,Q1,Q2,choice 1\nana,why?,a - b,n\nben,x,y,n\n")),
            "ana: n; ben: n");
  EXPECT_EQ(
      Describe(ReadFolder({{"slots.csv", "branch,count\nn - 1,1\ns - 1,1\n"},
                           {"agents.csv", "agent,Q1,Q2\nana,s - 1,n - 1\nben,n - 1,s - 1\n"}})),
      "ana: s - 1 n - 1; ben: n - 1 s - 1");
}

TEST(SurveyRows, RealExportsDrawNoWarning) {
  for (const char* csv :
       {"Date,StudentID,Q2_1,Q2_2\nStart,Please enter your number.,Rank - n,Rank - s\n"
        "x,7,1,2\nx,8,2,1\n",
        "Respondent ID,Student,,First choice,Second choice\n,Full name,Form,Response,Response\n"
        "114,7,A,n,s\n115,8,B,s,n\n",
        "Respondent ID,Student ID,First choice,Second choice\n,Response,Response,Response\n"
        "114,7,n,s\n115,8,s,n\n",
        "Student,Q1_1,Q1_2,Q3\nWho are you?,Rank - n,Rank - s,Other\n7,1,2,Other\n8,2,1,Bus\n"}) {
    const auto file = ReadAgents(csv);
    ASSERT_EQ(Describe(file), "7: n s; 8: s n") << csv;
    EXPECT_THAT(file->warnings, testing::IsEmpty()) << csv;
  }
}

TEST(SurveyRows, ARowThatMayBeEitherIsNamed) {
  const auto doubt = Mentions({"agents.csv, row 2", "\"ana\"", "--column agent="});
  for (const char* csv : {"agent,Q1,Q2,choice 1\nana,why?,a - b,n\nben,x,y,s\n",
                          "Respondent ID,Student,,Rank them,\n,ana,Form,n,s\n114,ben,A,1,2\n",
                          "Q1,Q2,Q3\nana,Pick - 1st,Pick - 2nd\nben,s,n\ncai,s,\n"}) {
    const auto file = ReadAgents(csv);
    ASSERT_TRUE(file.ok()) << file.status();
    EXPECT_THAT(file->warnings, Contains(doubt)) << csv;
    const auto settled = ReadAgents(csv, {.columns = {{"agent", "ana"}}});
    ASSERT_TRUE(settled.ok()) << settled.status();
    EXPECT_THAT(settled->warnings, Not(Contains(Mentions({"--column agent="})))) << csv;
  }
}

}  // namespace
}  // namespace slotmatch
