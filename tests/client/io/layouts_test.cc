// The layouts that offices have, and their untidy answers.

#include "tests/client/io/test_files.h"

namespace slotmatch {
namespace {

using testing::Contains;

constexpr char kSchools[] = "School,Capacity\nNorth,1\nSouth,1\n\"East, upper\",2\n";
constexpr char kLists[] = "ana: South East, upper North; ben: North South; cai: North";

absl::StatusOr<MarketFile> ReadStudents(const std::string& csv, const ReadOptions& options = {},
                                        const std::string& slots = kSchools) {
  return ReadFolder({{"slots.csv", slots}, {"students.csv", csv}}, options);
}

TEST(Layouts, EachGivesTheSameListsWithoutAWarning) {
  const std::string choices = "ana,South,\"East, upper\",North\nben,North,South,\ncai,North,,\n";
  const std::string ranks = "ana,3,1,2\nben,1,2,\ncai,1,,\n";
  const std::string tables[] = {
      "Student,Wunsch 1,Wunsch 2,Wunsch 3\n" + choices,
      "Student,1,2,3\n" + choices,
      "Student,1. Your first pick?,2. And second?,3. Which is third?\n" + choices,
      "Matrikel,Q7,Q8,Q9\n" + choices,
      "Student,Wishes,,\n,1,2,3\n" + choices,
      "Student,North,South,\"East, upper\"\n" + ranks,
      ",north,SOUTH,\"east, upper\"\n" + ranks,
      "Student,Rank for North,Rank for South,\"Rank for East, upper\"\n" + ranks,
      "Student,Order them,,\nOpen-Ended Response,North,South,\"East, upper\"\n" + ranks,
      "Q1,Q2_1,Q2_2,Q2_3\nStudent ID,Rank - North,Rank - South,\"Rank - East, "
      "upper\"\n\"{\"\"ImportId\"\":1}\",{'ImportId':2},{'ImportId':3},{'ImportId':4}\n" +
          ranks,
      "Student,Q2_1,Q2_2,Q2_3\nWho are you?,Rank - North,Rank - South,\"Rank - East, upper\"\n" +
          ranks,
      ("Student,Not North? [North],Not North? [South],\"Not North? [East, upper]\"\n"
       "ana,Third,First,Second\nben,Choice 1,#2,\ncai,1 (best),,N/A\n"),
      "Student,Ranking\nana,\"South;East, upper;North;\"\nben,North; South\ncai,North\n",
      "Student,Ranking\nana,\"South, East, upper, North\"\nben,\"1. North, 2. South\"\ncai,North\n",
      ("Kind,Nr,Schule\nana,1,South\nana,3,North\nana,2,\"East, upper\"\n"
       "ben,1,North\nben,2,South\ncai,1,North\n")};
  for (const std::string& csv : tables) {
    const auto file = ReadStudents(csv);
    ASSERT_EQ(Describe(file), kLists) << csv;
    EXPECT_THAT(file->warnings, testing::IsEmpty()) << csv;
  }
  const auto unnumbered = ReadStudents("Student,Top pick,Runner-up,Backup\n" + choices);
  EXPECT_EQ(Describe(unnumbered), kLists);
  EXPECT_THAT(unnumbered->warnings, Contains(Mentions({"Top pick", "Backup", "--layout choices"})));
}

TEST(Layouts, TwoReadingsAreRefusedWithTheFlagThatSettlesThem) {
  const std::string projects = "branch,count\n1,1\n2,1\n3,1\n", grid = "agent,1,2,3\nana,2,3,1\n";
  EXPECT_THAT(Describe(ReadStudents(grid, {}, projects)),
              Mentions({"--layout choices", "--layout ranks"}));
  EXPECT_EQ(Describe(ReadStudents(grid, {.layout = "choices"}, projects)), "ana: 2 3 1");
  EXPECT_EQ(Describe(ReadStudents(grid, {.layout = "ranks"}, projects)), "ana: 3 1 2");
  EXPECT_EQ(Describe(ReadStudents("agent,Choice 1,Choice 2,Choice 3\nana,2,3,1\n", {}, projects)),
            "ana: 2 3 1");
  EXPECT_EQ(
      Describe(ReadStudents("agent,Rank [Project 1],Rank [Project 2],Rank [Project 3]\nana,2,,1\n",
                            {}, projects)),
      "ana: 3 1");

  EXPECT_THAT(Describe(ReadStudents("agent,Top pick,Next pick,Now at\nana,North,South,North\n")),
              Mentions({"in doubt", "--layout choices"}));

  const std::string stars = "agent,North,South\nana,3,5\nben,4,0\n";
  EXPECT_THAT(Describe(ReadStudents(stars)), Mentions({"--layout ratings", "--blank 0"}));
  EXPECT_EQ(Describe(ReadStudents(stars, {.layout = "ratings", .blanks = {"0"}})),
            "ana: South North; ben: North");

  const std::string two =
      "agent,Mine [North],Mine [South],Hers [North],Hers [South]\nana,1,2,2,1\n";
  EXPECT_THAT(Describe(ReadStudents(two)), Mentions({"--column choice=HEADER"}));
  EXPECT_EQ(Describe(ReadStudents(two, {.columns = {{"choice", "Hers [North]"}}})),
            "ana: South North");
}

TEST(Layouts, NoMisspeltBranchIsDropped) {
  EXPECT_THAT(Describe(ReadStudents("agent,North,South,Eest\nana,2,3,1\nben,1,3,2\n")),
              Mentions({R"("Eest" has ranks, but names no branch)"}));
  EXPECT_THAT(Describe(ReadStudents("agent,List\nana,North;South\nben,South;Nrth\n")),
              Mentions({R"(row 3, column "List": unknown branch "Nrth")"}));
}

TEST(Layouts, TablesAreFoundUnderExportedNamesOrByContent) {
  const std::string lists = "Student,Choice 1\nana,North\n";
  for (const Files& files : std::vector<Files>{
           {{"2027_Slots (1).csv", kSchools}, {"Intake - Student preferences.tsv", lists}},
           {{"x.csv", "Workshop,Max\nNorth,1\n"},
            {"y.csv", "Email,Your ID,Pick 1,Pick 2\na@x,ana,North,\n"}},
           {{"schools.txt", kSchools}, {"pupils.txt", lists}},
           {{"a.csv", kSchools}, {"b.csv", lists}}}) {
    EXPECT_EQ(Describe(ReadFolder(files)), "ana: North") << files.begin()->first;
  }
  const Files two = {
      {"slots.csv", kSchools}, {"a.csv", lists}, {"b.csv", "Student,Choice 1\nben,South\n"}};
  EXPECT_THAT(Describe(ReadFolder(two)), Mentions({"both", "--table applications=NAME"}));
  EXPECT_EQ(Describe(ReadFolder(two, {.tables = {{"applications", "b.csv"}}})), "ben: South");
}

TEST(Layouts, TheBranchesTableMayHaveCapacitiesAndRules) {
  const std::string students = "agent,score,zone,choice 1\nana,5,1,n\n";
  const std::string expected =
      R"(id: "n" attributes { key: "zone" value { number_value: 1 } } slots { count: 2 eligible: "zone = branch.zone" order_by: "score" })";
  for (Files files : std::vector<Files>{
           {{"schools.csv",
             "School,Zone,Seats,Eligible,Sort by\nn,1,2,zone = branch.zone,score\n"}},
           {{"schools.csv", "School,Zone,Eligible,Sort by\nn,1,zone = branch.zone,score\n"},
            {"seats.csv", "School,Seats\nn,2\n"}}}) {
    files["students.csv"] = students;
    const auto file = ReadFolder(files);
    ASSERT_TRUE(file.ok()) << file.status();
    EXPECT_EQ(file->market.branches(0).ShortDebugString(), expected);
    EXPECT_THAT(file->warnings, testing::IsEmpty());
  }
}

TEST(Layouts, AnAttributeMayHaveATableOfItsOwn) {
  const Files market = {{"slots.csv", "branch,count,order_by\nn,1,km\ns,1,km\n"},
                        {"agents.csv", "agent,choice 1,choice 2\nana,s,n\nben,n,\n"}};
  for (const auto& [name, csv] :
       Files{{"km.csv", "Pupil,n,s\nben,3,4\nana,1.5,2\n"},
             {"Walking km 2027.csv", "School,ana,ben\nn,1.5,3\ns,2,4\n"},
             {"other.csv", "agent,branch,km\nana,n,1.5\nana,s,2\nben,n,3\n"},
             {"agents.csv",
              "agent,choice 1,choice 2,km to n,km to s\nana,s,n,1.5,2\nben,n,,3,4\n"}}) {
    Files files = market;
    files[name] = csv;
    EXPECT_EQ(Describe(ReadFolder(files)), "ana: s{km=2} n{km=1.5}; ben: n{km=3}") << name;
  }
  Files files = market;
  files["km.csv"] = "agent,n,s\n\xC4\xE0\xE1\xE8,1,2\n";
  EXPECT_THAT(Describe(ReadFolder(files)), Mentions({"km.csv, line 2", "not UTF-8"}));
  files["km.csv"] = "agent,n,s\nana,1,far\nben,2,3\n";
  EXPECT_THAT(Describe(ReadFolder(files)),
              Mentions({R"(km.csv, row 2, column "s": "far" is not a number)"}));
}

TEST(UntidyAnswers, AreErrorsWithATotalAndAFlag) {
  const std::string csv =
      "agent,choice 1,choice 2\nana,North,North\nben,South,South\ncai,North,None of "
      "these\nben,North,\n";
  EXPECT_THAT(Describe(ReadStudents(csv)),
              Mentions({"2 repeated choices; --repeated-choice keep-first", "1 row of an agent",
                        "--repeated-agent keep-last", R"(--blank "None of these")"}));
  const auto file = ReadStudents(csv, {.repeated_choice = "keep-first",
                                       .repeated_agent = "keep-last",
                                       .blanks = {"none of these"}});
  ASSERT_EQ(Describe(file), "ana: North; cai: North; ben: North");
  EXPECT_THAT(file->warnings, testing::IsEmpty());
  EXPECT_THAT(file->account.changes,
              testing::UnorderedElementsAre(Mentions({"dropped 1 choice"}),
                                            Mentions({"dropped 1 row", "row 3"}),
                                            Mentions({"emptied 1 cell"})));
  EXPECT_EQ(Describe(ReadFolder({{"slots.csv", kSchools},
                                 {"students.csv", csv},
                                 {"settings.csv",
                                  "setting,value\nrepeated choice,keep "
                                  "first\nrepeated_agent,keep-first\nblank,None of these\n"}})),
            "ana: North; ben: South; cai: North");
}

TEST(UntidyAnswers, AListSentTwiceInRows) {
  const Files files = {
      {"slots.csv", kSchools},
      {"applications.csv",
       "agent,choice,branch\nana,1,North\nana,2,South\nben,1,North\nana,1,South\n"}};
  EXPECT_EQ(Describe(ReadFolder(files, {.repeated_agent = "keep-last"})), "ana: South; ben: North");
  EXPECT_EQ(Describe(ReadFolder(files, {.repeated_agent = "keep-first"})),
            "ana: North South; ben: North");
}

TEST(UntidyAnswers, TiedChoicesFollowADrawThatAnyoneCanRecompute) {
  const std::string csv = "agent,North,South\nana,1,1\n";
  EXPECT_THAT(Describe(ReadStudents(csv)),
              Mentions({"row 2", "1 list with a tie; --tied-choices lottery"}));
  // By printf 'SEED\n\n\nana\nBRANCH' | sha256sum.
  EXPECT_EQ(Describe(ReadStudents(csv, {.tied_choices = "lottery", .seed = "2"})),
            "ana: North South");
  EXPECT_EQ(Describe(ReadStudents(csv, {.tied_choices = "lottery", .seed = "1"})),
            "ana: South North");
}

TEST(Layouts, PointsThatCountFromOneAreNotTakenForRanks) {
  for (const char* csv :
       {"agent,North,South\nana,2 stars,1 star\n", "agent,North,South\nana,2 (best),1 (worst)\n",
        "agent,North (2 is the best),South (2 is the best)\nana,2,1\n",
        "agent,Punkte North,Punkte South\nana,2,1\n"}) {
    EXPECT_THAT(Describe(ReadStudents(csv)), Mentions({"--layout ratings"})) << csv;
    EXPECT_EQ(Describe(ReadStudents(csv, {.layout = "ratings"})), "ana: North South") << csv;
  }
  const std::string rows = "agent,Points,School\nana,2,North\nana,1,South\n";
  EXPECT_THAT(Describe(ReadStudents(rows)), Mentions({"highest", "--column choice="}));
  EXPECT_EQ(Describe(ReadStudents(rows, {.columns = {{"choice", "Points"}}})), "ana: South North");
}

TEST(Layouts, NumbersUnderAnUnknownWordAreRanksWithAWarning) {
  const std::string matrix = "agent,Poeng North,Poeng South\nana,2,1\n";
  EXPECT_THAT(ReadStudents(matrix)->warnings,
              Contains(Mentions({"read as ranks", "--layout ratings"})));
  EXPECT_EQ(Describe(ReadStudents(matrix, {.layout = "ranks"})), "ana: South North");
  const std::string rows = "agent,Poeng,School\nana,2,North\nana,1,South\n";
  EXPECT_THAT(ReadStudents(rows)->warnings,
              Contains(Mentions({"Poeng", "read as ranks", "--column choice="})));
  for (const auto& file : {ReadStudents(matrix, {.layout = "ranks"}),
                           ReadStudents(rows, {.columns = {{"choice", "Poeng"}}}),
                           ReadStudents("agent,North,South\nana,2,1\n"),
                           ReadStudents("agent,Q1 North,Q1 South\nana,2nd,1st\n"),
                           ReadStudents("agent,Your order,School\nana,2,North\nana,1,South\n")})
    EXPECT_THAT(file->warnings, ::testing::IsEmpty());
}

TEST(Layouts, OnlyWordsOfRankSettleWhichEndIsBest) {
  const auto grid = [](const char* words) {
    return ReadStudents(absl::StrCat("agent,", words, " [North],", words, " [South]\nana,2,1\n"));
  };
  for (const char* words :
       {"Interest (higher is best)", "Best = 3", "No of votes", "3 is your first",
        "Preference strength", "Rank (1 = worst)", "Priority (1 = lowest)",
        "Preference (1 = low; 3 = high)", "Rank (1 = least preferred)",
        "Preference (3 most preferred)", "Preference (most preferred = 3)",
        "Rank 1 (worst) to 3 (best)", "Rank 1 to 3 (best)", "Rank 1-3 (3 best please)",
        "Rank (1 = last choice)", "Preference (3 = strongest)", "Priority (highest number wins)",
        "Rank (1 = bottom)", "Rank (lower is worse)"})
    EXPECT_THAT(Describe(grid(words)), Mentions({"ERROR", "--layout ratings"})) << words;
  for (const char* words : {"Interest (1 = no interest)", "How good a place is it",
                            "First impression", "Rank (1 = meh)", "Rang (1 = schlechteste)",
                            "Rank (1 means no thanks)", "Rank (worst first)", "Rank (best last)",
                            "Preference (least to most)", "Rank in reverse order"})
    EXPECT_THAT(grid(words)->warnings, Contains(Mentions({"could be points"}))) << words;
  for (const char* words :
       {"1 = favourite", "Lowest is best", "Priorität", "School", "Rank your 3 favourite schools",
        "Rank your 3 best schools", "Rank 1 to 3 (best to worst)", "Rank (1-3; best first)",
        "Priority (3 = lowest; 1 = highest)", "Priority (1 = high)", "Position at",
        "Choice for 2027 (best first)", "Year 7 most preferred school rank", "Lower school choice",
        "High school choice", "Rank from most to least preferred"})
    EXPECT_THAT(grid(words)->warnings, ::testing::IsEmpty()) << words;
  EXPECT_THAT(ReadStudents("agent,North,South\nana,2 (fine),1 (poor)\n")->warnings,
              Contains(Mentions({"could be points"})));
  EXPECT_THAT(ReadFolder({{"slots.csv", "branch,count\nFirst Choice Academy,1\nSouth,1\n"},
                          {"form.csv",
                           "agent,Interest [First Choice Academy],Interest [South]\nana,2,1\n"}})
                  ->warnings,
              Contains(Mentions({"could be points"})));
}

TEST(Layouts, AChoiceColumnWhoseLegendIsNotUnderstoodDrawsAWarning) {
  for (const char* words : {"Rank (1 = meh)", "Choice (worst to best)"}) {
    EXPECT_THAT(ReadStudents(absl::StrCat("agent,School,", words, "\nana,North,2\nana,South,1\n"))
                    ->warnings,
                Contains(Mentions({words, "read as ranks"})));
  }
}

TEST(Layouts, ACellsWordsMaySayThatOneIsWorst) {
  EXPECT_THAT(Describe(ReadStudents("agent,North,South\nana,1 (low priority),2 (high priority)\n")),
              Mentions({"ERROR", "--layout ratings"}));
  EXPECT_THAT(ReadStudents("agent,North,South\nana,2nd place,1st place\n")->warnings,
              ::testing::IsEmpty());
}

TEST(Layouts, ABranchsNameSaysNothingOfPoints) {
  EXPECT_EQ(Describe(ReadFolder(
                {{"slots.csv", "branch,count\nFive Points,1\nRising Stars,1\n"},
                 {"form.csv", "agent,Rank [Five Points],Rank [Rising Stars]\nana,2,1\n"}})),
            "ana: Rising Stars Five Points");
}

TEST(Layouts, ANumberedListGoesByItsNumbers) {
  EXPECT_EQ(Describe(ReadStudents("agent,List\nana,2. North; 1. South\nben,North;South\n")),
            "ana: South North; ben: North South");
  EXPECT_THAT(Describe(ReadStudents("agent,List\nana,1. North; 1. South\n")),
              Mentions({"--tied-choices"}));
  EXPECT_THAT(ReadStudents("agent,Select all that apply\nana,North;South\n")->warnings,
              Contains(Mentions({"tick boxes"})));
}

TEST(Layouts, AnUnnumberedChoiceMayStandAtEitherEnd) {
  for (const std::string header :
       {"Choice 1,Choice 2,Backup school", "Preferred school,Alternative 1,Alternative 2"}) {
    const auto file = ReadStudents("agent," + header + "\nana,South,\"East, upper\",North\n");
    ASSERT_EQ(Describe(file), "ana: South East, upper North") << header;
    EXPECT_THAT(file->warnings, testing::ElementsAre(Mentions({" school\" is read as the"})));
  }
  EXPECT_EQ(Describe(ReadStudents("agent,Choice 1,Current school\nana,South,North\n")),
            "ana: South");
}

TEST(Layouts, ATableThatIsSidewaysOrLacksItsHeaderIsToldSo) {
  for (const std::string csv : {"ana,ben,cai\nNorth,North,South\nSouth,,\n",
                                "Choice,ana,ben\n1,North,South\n2,South,North\n",
                                "School,ana,ben\nNorth,1,2\nSouth,2,1\n"}) {
    Files files = {{"slots.csv", kSchools}, {"preferences.csv", csv}};
    if (!csv.starts_with("ana")) {
      EXPECT_THAT(Describe(ReadFolder(files)), Mentions({"transpose"})) << csv;
    }
    files["agents.csv"] = "agent\nana\nben\ncai\n";
    EXPECT_THAT(Describe(ReadFolder(files)), Mentions({"transpose"})) << csv;
  }
  EXPECT_THAT(Describe(ReadStudents("ana,North,South\nben,South,North\ncai,South,North\n")),
              Mentions({"header is missing"}));
  EXPECT_THAT(Describe(ReadStudents("agent,choice 1\nana,South\n", {}, "North,1\nSouth,1\n")),
              Mentions({"header is missing"}));
  EXPECT_THAT(ReadStudents("agent,choice 1\nana,South\n\nWithdrawn\nben,North\n")->warnings,
              Contains(Mentions({"row 4", "Withdrawn", "may be a title"})));
}

}  // namespace

}  // namespace slotmatch
