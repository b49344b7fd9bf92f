// Rankings, held seats and the other policies, as people write them in tables.

#include "absl/strings/str_cat.h"
#include "tests/client/io/test_files.h"

namespace slotmatch {
namespace {

using testing::Contains;

absl::StatusOr<MarketFile> ReadWith(Files files) {
  files.insert({{"slots.csv", "branch,slot,count\nn,a,1\nn,b,1\ns,,1\n"},
                {"applications.csv", "agent,choice,branch\nana,1,n\nana,2,s\nben,1,n\ncai,1,s\n"}});
  return ReadFolder(files);
}

// As in "n: ben ana; n: -", for each group; a dash if it has no ranking.
std::string Rankings(const std::string& csv) {
  const auto file = ReadWith({{"rankings.csv", csv}});
  if (!file.ok()) return Describe(file);
  std::string text;
  for (const v1::Branch& branch : file->market.branches()) {
    for (const v1::SlotGroup& group : branch.slots()) {
      absl::StrAppend(&text, text.empty() ? "" : "; ", branch.id(),
                      group.has_ranking() ? ":" : ": -");
      for (const v1::RankedContract& each : group.ranking().contracts()) text += " " + each.agent();
    }
  }
  return text;
}

TEST(RankingsTable, EachLayoutGivesTheSameRankings) {
  for (const char* csv :
       {"School,Position,Student\nn,2,ana\ns,1,cai\nn,1,ben\n",
        "School,Student\nn,ben\nn,ana\ns,cai\n", "n,s\nben,cai\nana,\n",
        "Rank,n,s\n2,ana,\n1,ben,cai\n", "School,Ranking\nn,ben; ana\ns,cai\n",
        "School,1st,2nd\nn,ben,ana\ns,cai,\n", "School,2nd,1st\nn,ana,ben\ns,,cai\n",
        "Student,n,s\nana,2,\nben,1,\ncai,,1\n"}) {
    EXPECT_EQ(Rankings(csv), "n: ben ana; n: ben ana; s: cai") << csv;
  }
  EXPECT_EQ(Rankings("branch,slot,rank,agent\nn,b,1,ana\nn,,1,ben\n"), "n: ben; n: ana; s: -");
}

TEST(RankingsTable, RefusesWhatItWouldHaveToGuess) {
  EXPECT_THAT(Rankings("branch,rank,agent\nn,1,ana\nn,1,ben\ns,1,cai\ns,2,cai\ns,3,zed\n"),
              Mentions({"row 3", "tie", "ranked twice", R"(unknown agent "zed")"}));
  EXPECT_THAT(Rankings("branch,agent,mark\nn,ana,60\nn,ben,70\n"),
              Mentions({"--column rank=HEADER"}));
  EXPECT_THAT(ReadWith({{"rankings.csv", "branch,rank,agent\nn,1,ana\n"}})->warnings,
              Contains(Mentions({R"("s", so the lottery decides)"})));
}

TEST(RankingsTable, AColumnsFirstAgentMayHaveItsBranchsNumber) {
  const auto file = ReadFolder({{"slots.csv", "branch,count\n1,1\n2,1\n"},
                                {"agents.csv", "agent,choice 1\n1,1\n2,1\n"},
                                {"rankings.csv", "1,2\n1,2\n2,1\n"}});
  ASSERT_TRUE(file.ok()) << file.status();
  EXPECT_EQ(file->market.branches(0).slots(0).ranking().ShortDebugString(),
            R"(contracts { agent: "1" } contracts { agent: "2" })");
}

TEST(RankingsTable, ARuleMayReadItsRanks) {
  EXPECT_EQ(
      Describe(ReadWith({{"slots.csv", "branch,count,order_by\nn,1,rank\ns,1,rank\n"},
                         {"rankings.csv", "branch,rank,agent\nn,1,ana\nn,1,ben\ns,1,cai\n"}})),
      "ana: n{rank=1} s; ben: n{rank=1}; cai: s{rank=1}");
}

TEST(HeldTable, LastRoundsOutcomeIsEnough) {
  const auto file = ReadWith({{"held.csv",
                               "agent,branch,terms,slot,choice,origin,final\ncai,n,,b,0,fallback,"
                               "yes\nben,,,,,,\nana,s,,1,2,new,\n"}});
  ASSERT_TRUE(file.ok()) << file.status();
  EXPECT_THAT(file->warnings, testing::IsEmpty());
  EXPECT_THAT(file->market.held(), testing::IsEmpty());
  EXPECT_EQ(file->market.agent_blocks(0).held().ShortDebugString(),
            "rows: 0 rows: 2 branches: 1 branches: 0 slots: 1 slots: 2 final: false final: true");
  EXPECT_THAT(Describe(ReadWith({{"held.csv", "agent,branch,slot\nana,n,c\nana,s,\nzed,s,\n"}})),
              Mentions({R"(row 2, column "slot")", "holds a seat already, in row 2",
                        R"(unknown agent "zed")"}));
}

TEST(HeldTable, ARoundsChangesAreNotItsSeats) {
  EXPECT_THAT(Describe(ReadWith({{"held.csv", "agent,branch,previous_branch\nana,n,s\n"}})),
              Mentions({"--changes"}));
}

TEST(PolicyTables, EveryExpressionTypesItsColumns) {
  const auto file = ReadWith(
      {{"settings.csv",
        "setting,value\nstages,grade DESC\nfamilies.by,home\nfamilies.follow,linked\nLottery "
        "tickets,CASE zip WHEN '01' THEN 2 END\nfallback.eligible,\"distance(lat, 0, 0, 0) < 5 AND "
        "coalesce(age, 0) BETWEEN 1 AND 9\"\n"},
       {"applications.csv",
        "agent,choice,branch,grade,home,linked,zip,lat,age\nana,1,n,2,12.0,yes,01,1.5,\nana,2,s,2,,"
        "yes,01,1.5,\nben,,,1,-,0,2,3,7\n"}});
  EXPECT_EQ(Describe(file),
            "ana{grade=2 home='12' lat=1.5 linked=true zip='01'}: n s; ben{age=7 grade=1 lat=3 "
            "linked=false zip='2'}:");
  EXPECT_THAT(Describe(ReadWith(
                  {{"settings.csv", "setting,value\nsize,party\n"},
                   {"applications.csv", "agent,choice,branch,party\nana,1,n,2\nana,2,s,3\n"}})),
              Mentions({R"(row 3, column "party")", "one for each agent"}));
}

TEST(PolicyTables, APoolsBranchesMayNameIt) {
  const auto file = ReadWith({{"slots.csv", "Project,Seats,Supervisor\nn,1,vale\ns,1,vale\n"},
                              {"pools.csv", "Supervisor,Capacity\nvale,1\n"}});
  ASSERT_TRUE(file.ok()) << file.status();
  EXPECT_EQ(file->market.pools(0).ShortDebugString(),
            R"(id: "vale" count: 1 branches: "n" branches: "s")");
  EXPECT_THAT(Describe(ReadWith({{"minimums.csv", "branch,count\nn,1\n"}})),
              Mentions({"2 slot groups"}));
}

TEST(RankingsTable, ScoresAreNotTakenForRanksInSilence) {
  EXPECT_THAT(Rankings("branch,agent,Points\nn,ana,1\nn,ben,2\n"), Mentions({"--column rank="}));
  for (const char* csv : {"agent,n,s\nana,70,70\nben,90,\n", "branch,agent,Priority\nn,ana,70\n"})
    EXPECT_THAT(ReadWith({{"rankings.csv", csv}})->warnings, Contains(Mentions({"70", "scores"})));
}

TEST(RankingsTable, NumbersFromOneUnderAnUnknownWordDrawAWarning) {
  for (const char* csv : {"branch,Poeng,agent\nn,2,ana\nn,1,ben\ns,1,cai\n",
                          "branch,Rank (worst first),agent\nn,2,ana\nn,1,ben\ns,1,cai\n",
                          "agent,Rank (1 = meh) n,Rank (1 = meh) s\nana,2,\nben,1,\ncai,,1\n",
                          "agent,Poeng n,Poeng s\nana,2,\nben,1,\ncai,,1\n"}) {
    EXPECT_THAT(ReadWith({{"rankings.csv", csv}})->warnings,
                Contains(Mentions({"could be points"})))
        << csv;
  }
  for (const char* csv :
       {"branch,Our order,agent\nn,2,ana\nn,1,ben\ns,1,cai\n",
        "branch,List position,agent\nn,2,ana\nn,1,ben\ns,1,cai\n",
        "agent,Rank n,Rank s\nana,2,\nben,1,\ncai,,1\n", "agent,n,s\nana,2,\nben,1,\ncai,,1\n"})
    EXPECT_THAT(ReadWith({{"rankings.csv", csv}})->warnings, ::testing::IsEmpty()) << csv;
}

TEST(RankingsTable, PointsAreRefused) {
  for (const char* words : {"Points", "Priority score", "Rank (3 = best)", "Rank (1 = worst)"}) {
    EXPECT_THAT(Rankings(absl::StrCat("agent,", words, " n,", words, " s\nana,2,\nben,1,1\n")),
                Mentions({"ERROR", "the highest may be best"}))
        << words;
  }
  EXPECT_THAT(Rankings("branch,Rank (1 = last),agent\nn,1,ana\nn,2,ben\n"),
              Mentions({"ERROR", "highest seems best"}));
  EXPECT_THAT(Rankings("branch,rank,agent\nn,1 star,ana\nn,2 stars,ben\n"),
              Mentions({"ERROR", "the highest may be best"}));
  for (const char* csv : {"agent,n,s\nana,1,\nben,98,\ncai,,50\n",
                          "branch,Priority,agent\nn,0,ana\nn,98,ben\ns,50,cai\n"})
    EXPECT_THAT(ReadWith({{"rankings.csv", csv}})->warnings, Contains(Mentions({"run to 98"})));
}

TEST(RankingsTable, OfTwoSetsOfColumnsTheOneThatSaysRankIsRead) {
  const std::string rows = "\nana,1,,2,\nben,2,,1,\ncai,,1,,1\n";
  for (const char* header :
       {"agent,Their choice n,Their choice s,Rank n,Rank s", "agent,n,s,Rank n,Rank s"})
    EXPECT_EQ(Rankings(header + rows), "n: ben ana; n: ben ana; s: cai") << header;
  EXPECT_THAT(Rankings("agent,Their choice n,Their choice s,Priority n,Priority s" + rows),
              Mentions({"ERROR", "Their choice n", "Priority n"}));
}

TEST(RankingsTable, AnUnreadColumnThatCouldBeTheOrderIsRefused) {
  for (const char* csv : {"School,Student,Choice,School rank\nn,ana,1,2\nn,ben,2,1\n",
                          "School,Student,Priority,School rank\nn,ana,1,2\nn,ben,2,1\n",
                          "Our order,n,s\n2,ana,cai\n1,ben,\n", "Points,n,s\n1,ana,cai\n2,ben,\n",
                          "No.,School,Student,Score\n1,n,ana,50\n2,n,ben,70\n",
                          "School,Student,Our rank\nn,ana,#2\nn,ben,#1\n"})
    EXPECT_THAT(Rankings(csv), Mentions({"ERROR", "--column rank=HEADER"})) << csv;
  for (const char* csv : {"#,n,s\n1,ben,cai\n2,ana,\n",
                          "School,Student,Position,Score\nn,ana,2,50\nn,ben,1,70\ns,cai,1,9\n",
                          "School,Student,Rank,Overall rank\nn,ana,2,5\nn,ben,1,7\ns,cai,1,9\n"})
    EXPECT_EQ(Rankings(csv), "n: ben ana; n: ben ana; s: cai") << csv;
}

TEST(RankingsTable, ABranchsOwnRowMayHaveItsRanking) {
  EXPECT_TRUE(ReadWith({{"slots.csv", "branch,count,order_by\nn,1,km\ns,1,\n"},
                        {"km.csv", "agent,n,s\nana,1,2\nben,3,4\ncai,5,6\n"}})
                  .ok());
  for (const char* csv : {"School,Seats,Rank 1,Rank 2\nn,1,ben,ana\ns,1,,\nTotal,2,,\n",
                          "School,Seats,Ranking\nn,1,ben;ana\ns,1,\n"}) {
    const auto file = ReadWith({{"slots.csv", csv}});
    ASSERT_TRUE(file.ok()) << file.status();
    EXPECT_EQ(file->market.branches(0).slots(0).ranking().ShortDebugString(),
              R"(contracts { agent: "ben" } contracts { agent: "ana" })");
    EXPECT_THAT(file->warnings, Contains(Mentions({R"("s", so the lottery decides)"})));
  }
}

TEST(PolicyTables, AColumnThatMayBeAPolicyIsNotDroppedInSilence) {
  const auto warnings = [](const std::string& name, const std::string& csv) {
    const auto file = ReadWith({{name, csv}});
    return file.ok() ? file->warnings : std::vector<std::string>{};
  };
  for (const char* rest :
       {"Criteria\nn,score DESC\n", "Needs\nn,age >= 5\n", "Minimum\nn,1\n", "Pool\nn,town\n"}) {
    EXPECT_THAT(warnings("branches.csv", absl::StrCat("School,", rest, "s,\n")),
                Contains(Mentions({"is ignored, though"})))
        << rest;
  }
  EXPECT_THAT(warnings("held.csv", "agent,branch,Status\nana,s,Declined\n"),
              Contains(Mentions({"Status", "every row counts"})));
  EXPECT_THAT(warnings("held.csv", "agent,branch,Accepted\nana,s,no\n"),
              Contains(Mentions({"Accepted", "next-round --answers"})));
  EXPECT_THAT(warnings("declined.csv", "agent,Declined\nana,no\n"),
              Contains(Mentions({"every row counts"})));
}

TEST(PolicyTables, AMinimumsCountMayBeCalledMinimum) {
  const auto file = ReadWith({{"minimums.csv", "School,Minimum\ns,1\n"}});
  ASSERT_TRUE(file.ok()) << file.status();
  EXPECT_EQ(file->market.branches(1).slots(0).minimums(0).ShortDebugString(), "count: 1");
}

TEST(PolicyFields, OrderingByQuotedNumbersDrawsAWarning) {
  for (const char* field :
       {R"("stages": "x")", R"("fallback": {"order_by": "x"})", R"("pools": [{"order_by": "x"}])",
        R"("branches": [{"slots": [{"minimums": [{"eligible": "x < '9'"}]}]}])"}) {
    const std::string json =
        absl::StrCat(R"({"agents": [{"id": "a", "attributes": {"x": "10"}}], )", field, "}");
    const auto file = ParseMarket({json}, "m.json");
    ASSERT_TRUE(file.ok()) << file.status();
    EXPECT_THAT(file->warnings, Contains(Mentions({"numbers in quotes"}))) << field;
  }
}

TEST(RankingsTable, SaysWhatIsWrongWithItsColumns) {
  EXPECT_THAT(Rankings("School,1st,2nd,3rd\nn,ben,anna,cai\n"),
              Mentions({R"(unknown agent "anna")"}));
  EXPECT_THAT(Rankings("School,ana,ben\nn,2,1\ns,1,2\n"), Mentions({"transpose"}));
  EXPECT_THAT(Rankings("n,s,Wset\nana,cai,ben\n"),
              Mentions({R"("Wset" has agents, but names no branch)"}));
}

}  // namespace

}  // namespace slotmatch
