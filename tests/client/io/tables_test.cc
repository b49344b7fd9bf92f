// The shape of tables: files, headers, rows, ids and lists.

#include "absl/strings/str_cat.h"
#include "client/tables/table.h"
#include "tests/client/io/test_files.h"

namespace slotmatch {
namespace {

using testing::Contains;

constexpr char kSlots[] = "branch,count,order_by\nn,1,score DESC\ns,2,score DESC\n";
constexpr char kApplications[] = "agent,choice,branch,score\nann,1,n,9.5\nann,2,s,8\nbo,1,s,\n";
constexpr char kTwoAgents[] = "ann: n{score=9.5} s{score=8}; bo: s";
constexpr char kPlainSlots[] = "branch,count\nn,1\ns,2\n";

std::string WithApplications(const std::string& csv, const ReadOptions& options = {}) {
  return Describe(ReadFolder({{"slots.csv", kSlots}, {"applications.csv", csv}}, options));
}

std::string WithSlots(const std::string& csv) {
  return Describe(ReadFolder({{"slots.csv", csv}, {"applications.csv", kApplications}}));
}

std::string WithAgents(const std::string& agents, const std::string& applications = "") {
  Files files = {{"slots.csv", kPlainSlots}, {"agents.csv", agents}};
  if (!applications.empty()) files["applications.csv"] = "agent,choice,branch\n" + applications;
  return Describe(ReadFolder(files));
}

TEST(Tables, EverydayVariantsGiveTheSameMarket) {
  // NOLINTBEGIN(bugprone-suspicious-missing-comma): long files span several literals.
  const std::string variants[] = {
      kApplications,
      std::string("\xEF\xBB\xBF") + kApplications,
      "\xFF\xFE" +
          Utf16("agent\tchoice\tbranch\tscore\r\nann\t1\tn\t9.5\r\nann\t2\ts\t8\r\nbo\t1\ts\r\n"),
      "agent;choice;branch;score\rann;1;n;9,5\rann;2;s;8\rbo;1;s;N/A",
      "sep=:\nagent:choice:branch:score\nann:1:n:9.5\nann:2:s:8\nbo:1:s:-\n",
      "Round 2, final\nSchool:,All\n\n,Student ID,School "
      ",,RANK,Score\n,ann,n,,1st,9.5\n,,,,,\n,ann,s,,2nd,8.0\n,bo,s,,1.0,\n",
      "\"agent\", \"choice\", \"branch\", \"score\", \"note\"\nann, 1, n, \"9.5\", \"a "
      "\"\"b\"\",\nc\"\n ann\u00A0,2,s,8,5\" tall\nbo,1,s,,\n",
      "agent,choice,branch,score\nann,70,s,8\nbo,3,s,\nann,5,n,9.5\n",
      "agent,choice,branch,score\nann,0,n,9.5\nann,1,s,8\nagent,choice,branch,score\nbo,0,s,\nbo,1,"
      ",\n",
      "agent,choice,branch,Results\n,,,score\nann,1,n,9.5\nann,2,s,8\nbo,1,s,\n",
      std::string(kApplications) + "Total,,,17.5\n\nSource: the admissions office\n",
  };
  // NOLINTEND(bugprone-suspicious-missing-comma)
  for (const std::string& csv : variants) EXPECT_EQ(WithApplications(csv), kTwoAgents) << csv;
}

TEST(Tables, SlotsKeepTheirOrderAndRules) {
  const auto file = ReadFolder(
      {{"applications.csv", "agent,choice,branch,zone\na,1,s,x\n"},
       {"Slots.CSV",
        "School,Slot,Seats,Eligible,Order By,Unfilled to\ns,walk,\"1,200\",zone = ‘x’,N/A,2.0\n"
        "n,,0,,,\ns,,3.0,,,-\nTotal,,1203,,,\n"}});
  ASSERT_EQ(Describe(file), "a: s{zone='x'}");
  ASSERT_EQ(file->market.branches_size(), 2);
  EXPECT_EQ(
      file->market.branches(0).ShortDebugString(),
      R"(id: "s" slots { id: "walk" count: 1200 eligible: "zone = \'x\'" unfilled_to: "2" } slots { count: 3 })");
  EXPECT_EQ(file->market.branches(1).ShortDebugString(), R"(id: "n" slots { count: 0 })");
}

TEST(Tables, FaultsNameFileRowColumnAndCauseSeveralAtOnce) {
  EXPECT_THAT(
      WithApplications("title\nagent,choice,branch,score\nann,1,n,9\n\nann,1,s,8\nbo,1,N,7\ncy,1,n,"
                       "1\ncy,2,n,x\n,1,n,1\ndi,,n,1\n"),
      Mentions(
          {R"(applications.csv, row 5, column "choice": agent "ann" has choice 1 in rows 3 and 5)",
           R"(row 6, column "branch": unknown branch "N")", R"(did you mean "n"?)",
           R"(row 8, column "branch": agent "cy" lists branch "n" twice, here and in row 7)",
           R"(row 8, column "score": "x" is not a number)",
           R"(row 9, column "agent": the cell is blank)",
           R"(row 10, column "choice": the choice is missing)"}));
  EXPECT_THAT(
      WithSlots("branch,slot,count,order_by,unfilled_to\nn,a,-1,score "
                ">,\nn,a,1.5,scroe,\ns,a,,,zz\ns,b,1,,a\n"),
      Mentions({R"(slots.csv, row 2, column "count": "-1")", R"(row 3, column "count": "1.5")",
                R"(row 2, column "order_by": in the rule)",
                R"(row 3, column "slot": duplicate slot "a")", R"(unknown attribute "scroe")",
                R"(did you mean "score"?)", R"(row 4, column "count": the count is missing)",
                R"(has no slot "zz")", R"(row 5, column "unfilled_to")"}));
}

TEST(Tables, RefusesRowsThatWouldBeMisread) {
  const std::string header = "agent,choice,branch,score\n";
  EXPECT_THAT(WithApplications(header + "ann,1,n,9,5\n"),
              Mentions({"row 2, column 5", "beyond the header"}));
  EXPECT_THAT(WithApplications(header + "\"ann,1,n,9\nbo,1,\"n\",9\n"),
              Mentions({"row 2, column 1", "quote"}));
  EXPECT_THAT(WithApplications(header + "ann,0,n,9\nann,1,s,9\nbo,1,n,9\n"),
              Mentions({"choice 0"}));
  EXPECT_THAT(WithApplications(header + "1.23457E+11,1,n,9\n"), Mentions({"lost digits"}));
  EXPECT_THAT(WithApplications(header + "ann,1,#N/A,9\n"), Mentions({"spreadsheet error"}));
  EXPECT_THAT(WithApplications(""), Mentions({"applications.csv: the table is empty"}));
  EXPECT_THAT(WithSlots("branch,count,elligible\nn,1,\ns,1,\n"),
              Mentions({R"(did you mean "eligible"?)"}));
}

TEST(Tables, HeadersAreMappedOrRefusedButNotGuessed) {
  const std::string csv = "Who,rank,preference,branch,Points\nann,1,2,n,3\nann,2,1,s,4\n";
  EXPECT_THAT(WithApplications(csv), Mentions({"--column choice=HEADER"}));
  EXPECT_THAT(WithApplications("Email,Full name,choice,branch\na@x,Ann,1,n\n"),
              Mentions({"--column agent=HEADER"}));
  EXPECT_EQ(
      WithApplications(
          csv, {.columns = {{"agent", "who"}, {"choice", "preference"}, {"score", "Points"}}}),
      "ann: s{score=4} n{score=3}");
  EXPECT_THAT(WithApplications(kApplications, {.columns = {{"agent", "pupil"}}}),
              Mentions({"no table has that header"}));
  EXPECT_THAT(WithApplications("agent,choice,branch,score,Score\n"),
              Mentions({"columns 4", "and 5"}));
  EXPECT_EQ(
      Describe(ReadFolder({{"slots.csv", "branch,count,order_by\nn,1,rank\n"},
                           {"applications.csv", "student,rank,preference,school\nann,40,1,n\n"}})),
      "ann: n{rank=40}");
}

TEST(Tables, AgentsTableGivesOrderAndSpelling) {
  EXPECT_EQ(WithAgents("id,name\n007,Ann\n12,Bo\nNA,Cy\n\nTotal,3\n", "12.0,1,s\n7,1,n\nNA,1,n\n"),
            "007: n; 12: s; NA: n");
  EXPECT_EQ(WithAgents(",id,kind\n0,a,student\n1,b,student\n", "b,1,n\n"), "a:; b: n");
  EXPECT_EQ(WithAgents("agent\n1.0\n2.0\n", "1,1,n\n"), "1: n; 2:");
  EXPECT_EQ(WithAgents("agent\n1.0\n1.1\n1.10\n", "1.10,1,n\n"), "1.0:; 1.1:; 1.10: n");
  EXPECT_EQ(WithAgents("agent\n7\n007\nTotal\n", "=\"007\",1,n\nTotal,1,s\n"),
            "7:; 007: n; Total: s");
  EXPECT_THAT(WithAgents("agent\n07\n007\n", "7,1,n\n"), Mentions({"could be several"}));
  EXPECT_THAT(WithAgents("agent\n007\n", "007,1,n\n7,2,s\n"),
              Mentions({"row 3", "spell them alike"}));
  EXPECT_THAT(
      WithAgents("agent\na\nb\na\n", "c,1,n\n"),
      Mentions({R"(agents.csv, row 4, column "agent": duplicate agent "a", already in row 2)",
                R"(unknown agent "c")"}));
}

TEST(Tables, IdsThatLookAlikeAreOne) {
  EXPECT_EQ(WithAgents("agent\nZoe\u0308\nLi Na\n", "Zo\u00EB,1,n\nLi\u00A0Na,1,\uFF53\n"),
            "Zo\u00EB: n; Li Na: s");
  EXPECT_EQ(WithAgents("agent\nLi Na\n", "Li Na,1,n\nLi\u00A0Na,2,s\n"), "Li Na: n s");
  EXPECT_EQ(WithApplications("agent,choice,branch,score\nLi\u00A0Na,1,n,1\nLi Na,2,s,1\n"),
            "Li Na: n{score=1} s{score=1}");
  EXPECT_THAT(WithAgents("agent,score\n-,-\na,1\n", "a,1,n\n"), Mentions({"row 2", "not an id"}));
}

TEST(Tables, NumberedColumnsReplaceApplications) {
  EXPECT_EQ(
      WithAgents(
          "Timestamp,Student,Choice 10,Choice 2,choice_1,Terms 2\nx,ann,n,s,N/A,cash\nx,bo,,,,\n"),
      "ann: s/cash n; bo:");
  EXPECT_EQ(WithAgents("agent,First choice,2nd Choice\nann,s,n\n"), "ann: s n");
  EXPECT_EQ(WithAgents("agent,Choice,\n,1,2\nann,s,n\n"), "ann: s n");
  EXPECT_EQ(WithAgents("agent,choice 1,choise 2\nann,s,n\n"), "ann: s n");
  EXPECT_THAT(WithAgents("agent,choice 1,choice 2\nann,s,s\n"),
              Mentions({R"(row 2, column "choice 2")", "twice"}));
  EXPECT_THAT(WithAgents("agent\nann\n"), Mentions({"no applications table"}));
}

TEST(Tables, OnlyColumnsInUseAreKept) {
  const std::string csv = "agent,choice,branch,score,Name,zip,age\nann,1,n,9,Ann Lee,00501,11\n";
  EXPECT_EQ(WithApplications(csv), "ann: n{score=9}");
  EXPECT_EQ(WithApplications(csv, {.expressions = {"age + 1"}}), "ann: n{age=11 score=9}");
  EXPECT_EQ(WithApplications(csv, {.keep_unused = true}),
            "ann: n{age=11 name='Ann Lee' score=9 zip='00501'}");
}

TEST(Tables, AnEmptyColumnInUseIsOptional) {
  const auto file = ReadFolder(
      {{"slots.csv", kSlots}, {"applications.csv", "agent,choice,branch,score\nann,1,n,N/A\n"}});
  ASSERT_EQ(Describe(file), "ann: n");
  EXPECT_THAT(file->market.optional_attributes(), testing::ElementsAre("score"));
  EXPECT_THAT(file->warnings, Contains(Mentions({"score", "no values"})));
}

TEST(Tables, SettingsGiveTheLottery) {
  Files files = {{"slots.csv", kSlots},
                 {"applications.csv", kApplications},
                 {"settings.csv", "setting,value\nseed,007\nPer branch,Y\n"}};
  EXPECT_EQ(ReadFolder(files)->market.lottery().ShortDebugString(),
            R"(seed: "007" per_branch: true)");
  files["settings.csv"] = "setting,value\nsede,1\n";
  EXPECT_THAT(Describe(ReadFolder(files)), Mentions({R"(did you mean "seed"?)"}));
}

TEST(Tables, ATableStandsForItsFolderOnlyByItsOwnName) {
  const Scratch folder({{"slots.csv", kSlots},
                        {"applications.csv", kApplications},
                        {"applications-old.csv", kApplications}});
  EXPECT_EQ(Describe(ReadMarket(folder.Path("slots.csv"))), kTwoAgents);
  EXPECT_THAT(Describe(ReadMarket(folder.Path("applications-old.csv"))),
              Mentions({"pass a folder"}));
  EXPECT_THAT(Describe(ReadFolder({{"slots.csv", kSlots}, {"slots.tsv", kSlots}})),
              Mentions({"both"}));
  EXPECT_THAT(Describe(ReadFolder({{"applications.csv", kApplications}})),
              Mentions({"no slots table"}));
}

// Large enough for several blocks, for threads, for progress, and for a column to stop indexing its
// entries.
TEST(Tables, ALargeTableInAnyOrder) {
  constexpr int kCount = 270000;
  std::string csv = "agent,choice,branch,score\n", expected;
  for (int i = 0; i < kCount; ++i) absl::StrAppend(&csv, "a", i, ",2,n,", i, ".5\n");
  for (int i = kCount; i-- > 0;)
    absl::StrAppend(&csv, "a", i, ",1,s,", i % 3 == 0 ? "" : "4", "\n");
  for (int i = 0; i < kCount; ++i) {
    absl::StrAppend(&expected, i == 0 ? "a" : "; a", i, ": s", i % 3 == 0 ? "" : "{score=4}",
                    " n{score=", i, ".5}");
  }
  uint64_t latest = 0;
  EXPECT_TRUE(WithApplications(csv, {.progress = [&](const std::string&, uint64_t done, uint64_t) {
                                 latest = done;
                               }}) == expected);
  EXPECT_EQ(latest, csv.size());
  EXPECT_THAT(WithApplications("\n" + csv + "\na0,3,x,\n"),
              Mentions({"row 540004,", "unknown branch"}));
}

// So many, and so often, that their look-ups wait for each other.
TEST(Tables, ManyShortTextsThatRecur) {
  const auto text = [](int row) {
    return row % 1000 == 7   ? std::string("a longer text")
           : row % 1000 == 8 ? ""
                             : absl::StrCat("t", row * 13 % 20000);
  };
  tables::Column column({});
  column.AllowWaiting();
  constexpr int kRows = 300'001;
  for (int row = 0; row < kRows; ++row) column.Add(text(row), row % 5000 == 9);
  column.Finish();
  for (int row = 0; row < kRows; ++row) {
    ASSERT_EQ(column.Spell(row), text(row)) << row;
    ASSERT_EQ(column.IsNumberAt(row), row % 5000 == 9) << row;
  }
}

// Large enough for ids to be looked up in batches, and for the lists to be sorted by two threads.
TEST(Tables, ShuffledApplicationsOfListedAgents) {
  constexpr int kCount = 70000;
  std::string agents = "agent\n", applications, expected;
  for (int i = 0; i < kCount; ++i) {
    absl::StrAppend(&agents, "a", i, "\n");
    absl::StrAppend(&applications, "a", i * 7919 % kCount, ",2,n\na", i * 257 % kCount, ",1,s\n");
    absl::StrAppend(&expected, i == 0 ? "a" : "; a", i, ": s n");
  }
  EXPECT_TRUE(WithAgents(agents, applications) == expected);
  EXPECT_THAT(WithAgents(agents, applications + "b,1,n\n"),
              Mentions({"row 140002,", "unknown agent"}));
}

TEST(Tables, ALargeTableIsNotCutInsideACell) {
  std::string note;
  while (note.size() < (9 << 20)) note += "cy,1,n,5,a line that looks like a row of the table\n";
  EXPECT_EQ(
      WithApplications("agent,choice,branch,score,note\nann,1,n,9,\"" + note + "\"\nbo,1,s,8,\n"),
      "ann: n{score=9}; bo: s{score=8}");
}

TEST(Tables, NoChoiceIsLostToItsHeader) {
  for (const char* second : {"Choice 2 (optional)", "2nd choice (if any)"})
    EXPECT_EQ(WithAgents(absl::StrCat("agent,Choice 1 (required),", second, "\nann,n,s\n")),
              "ann: n s");
  for (const char* second : {"What is your second choice?", "Choice 2 (day school)"}) {
    EXPECT_EQ(WithAgents(absl::StrCat("agent,Choice 1,", second, "\nann,n,s\n")), "ann: n s");
  }
  EXPECT_EQ(WithAgents("agent,Choice 1,Reason for first choice\nann,n,near\n"), "ann: n");
}

TEST(Tables, AFormsExportMayBeCalledApplications) {
  Files files = {{"slots.csv", kPlainSlots},
                 {"applications.csv", "Student ID,Choice 1,Choice 2\nann,s,n\n"}};
  EXPECT_EQ(Describe(ReadFolder(files)), "ann: s n");
  files["agents.csv"] = "agent\nbo\nann\n";
  EXPECT_EQ(Describe(ReadFolder(files)), "bo:; ann: s n");
}

TEST(Tables, SaysWhatWouldOtherwisePassUnnoticed) {
  const auto warnings = [](Files files) {
    files.insert({{"slots.csv", kSlots}, {"applications.csv", kApplications}});
    return ReadFolder(files).value().warnings;
  };
  EXPECT_THAT(warnings({}), testing::IsEmpty());
  EXPECT_THAT(warnings({{"seats.csv", kPlainSlots}}),
              Contains(Mentions({R"("seats.csv" is ignored)"})));
  EXPECT_THAT(warnings({{"slots.csv", absl::StrCat(kSlots, "District total,3,\n")}}),
              Contains(Mentions({R"(skipped the "District total" row)"})));
  EXPECT_THAT(warnings({{"applications.csv",
                         "agent,choice,branch,score\nann,1,n,5\nann,2,s,\nbo,1,s,1\n"}}),
              Contains(Mentions({R"(row 3, column "score": only each agent's first row)"})));
  EXPECT_THAT(Describe(ReadFolder({{"slots.csv", kSlots},
                                   {"applications.csv", kApplications},
                                   {"settings.csv", "setting,value\nseed,1.23457E+11\n"}})),
              Mentions({"the seed", "lost digits"}));
}

}  // namespace
}  // namespace slotmatch
