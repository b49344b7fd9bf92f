// Nothing in a folder of tables is dropped in silence.

#include <random>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/base/text.h"
#include "tests/client/io/test_files.h"

namespace slotmatch {
namespace {

using testing::Contains;
using Grid = std::vector<std::vector<std::string>>;

constexpr char kSeats[] = "School,Capacity\nNorth,1\nSouth,1\n";

std::string ToCsv(const Grid& grid) {
  std::string csv;
  for (const auto& row : grid) absl::StrAppend(&csv, absl::StrJoin(row, ","), "\n");
  return csv;
}

// A market in one of the layouts, and strays to put in it.
class StrayTest {
 public:
  explicit StrayTest(int seed) : random_(seed), numeric_(seed % 3 == 0) {
    const int layout = Pick(4);
    table_ = {{"Student", "Score"}};
    const Grid headers = {{"Choice", "School"},
                          {"Choice 1", "Choice 2"},
                          {"Rank " + Branch(0), "Rank " + Branch(1)},
                          {"List"}};
    table_[0].insert(table_[0].end(), headers[layout].begin(), headers[layout].end());
    name_ = layout == 0 ? "applications.csv" : "students.csv";
    for (int a = 0; a < kAgents; ++a) {
      const int first = Pick(2);
      const std::string id = Agent(a), score = absl::StrCat(Pick(9), ".5"), one = Branch(first),
                        two = Branch(1 - first);
      if (layout == 0) table_.insert(table_.end(), {{id, score, "1", one}, {id, score, "2", two}});
      if (layout == 1) table_.push_back({id, score, one, two});
      if (layout == 2)
        table_.push_back({id, score, absl::StrCat(1 + first), absl::StrCat(2 - first)});
      if (layout == 3) table_.push_back({id, score, absl::StrCat(one, ";", two)});
    }
    files_["slots.csv"] = absl::StrCat("School,Capacity,order_by\n", Branch(0), ",2,score\n",
                                       Branch(1), ",2,score\n");
  }

  absl::StatusOr<MarketFile> Read() {
    files_[name_] = ToCsv(table_);
    return ReadFolder(files_);
  }

  // Each returns what a message about the stray must have.
  std::string AddFile() {
    const std::string name =
        OneOf({"late.csv", "Book1.tsv", "extra.txt", "waiting list.csv", "export"});
    const bool agents = Pick(2) == 0;
    Grid grid = {{OneOf({"Who", "Student", "x"}), "Remark"}};
    for (int i = 0; i < 2; ++i)
      grid.push_back({agents ? Agent(2 * i + Pick(2)) : Branch(i), "seen"});
    files_[name] = ToCsv(grid);
    return name;
  }

  std::string AddColumn() {
    const std::string header = OneOf({"Backup", "Friend", "Also", "Q9", "Other option"});
    const size_t at = 1 + Pick(table_[0].size());
    const bool agents = Pick(2) == 0;
    for (size_t r = 0; r < table_.size(); ++r) {
      const std::string id = agents ? Agent(r % kAgents) : Branch(Pick(2));
      table_[r].insert(table_[r].begin() + at, r == 0                                   ? header
                                               : r > 2 && (r > kAgents || Pick(2) == 0) ? ""
                                                                                        : id);
    }
    return header;
  }

  // A row of a new agent, above the header or under a header of its own.
  std::string AddBlock() {
    std::vector<std::string> header = table_[0], row = table_[1];
    row[0] = "newcomer";
    if (Pick(3) == 0) {
      table_.insert(table_.begin(), row);
      return "row 1";
    }
    if (Pick(2) == 0) header.emplace_back("Page 2");
    if (Pick(2) == 0) {
      std::swap(header[1], header[2]);
      std::swap(row[1], row[2]);
    }
    if (Pick(2) == 0) table_.insert(table_.end(), {{""}, {"Late ones"}});
    table_.insert(table_.end(), {header, row});
    return "newcomer";
  }

  int Pick(size_t count) { return static_cast<int>(random_() % count); }

 private:
  static constexpr int kAgents = 6;

  std::string OneOf(const std::vector<std::string>& words) { return words[Pick(words.size())]; }
  std::string Agent(int a) const { return absl::StrCat(numeric_ ? "10" : "pupil-", a); }
  std::string Branch(int b) const {
    return numeric_ ? absl::StrCat(21 + b) : b == 0 ? "North" : "South";
  }

  std::mt19937 random_;
  bool numeric_;
  Files files_;
  std::string name_;
  Grid table_;
};

TEST(Account, AStrayFileBlockOrColumnIsAlwaysUsedOrNamed) {
  for (int seed = 0; seed < 600; ++seed) {
    StrayTest test(seed);
    const auto clean = test.Read();
    ASSERT_TRUE(clean.ok()) << seed << clean.status();
    ASSERT_THAT(clean->warnings, testing::IsEmpty()) << seed;
    const int kind = test.Pick(3);
    const std::string name = kind == 0   ? test.AddFile()
                             : kind == 1 ? test.AddColumn()
                                         : test.AddBlock();
    const auto file = test.Read();
    ASSERT_TRUE(file.ok()) << seed << file.status();
    if (name == "newcomer") {
      EXPECT_THAT(Describe(file), testing::StartsWith(Describe(clean) + "; newcomer")) << seed;
    } else {
      EXPECT_THAT(file->warnings, Contains(Mentions({name}))) << seed;
      EXPECT_EQ(Describe(file), Describe(clean)) << seed;
    }
  }
}

TEST(Account, HasEveryFileRowAndColumn) {
  const auto file = ReadFolder({{"slots.csv", kSeats},
                                {"notes.txt", "Ring back on Monday."},
                                {"map.png", ""},
                                {"students.csv",
                                 "Intake 2027\nStudent,Name,Choice 1\nana,Ana "
                                 "L,North\nStudent,Name,Choice 1\nben,Ben K,South\n,,0\n"}});
  ASSERT_EQ(Describe(file), "ana: North; ben: South");
  EXPECT_THAT(file->warnings, testing::IsEmpty());
  using testing::_, testing::ElementsAre, testing::Field, testing::FieldsAre;
  EXPECT_THAT(
      file->account.sources,
      ElementsAre(Field(&Account::Source::reason, Mentions({"not a CSV file"})),
                  Field(&Account::Source::reason, Mentions({"none of the market's ids"})),
                  Field(&Account::Source::role, "slots"), Field(&Account::Source::role, "agents")));
  const Account::Source& students = file->account.sources.back();
  EXPECT_EQ(students.rows_read, 2);
  EXPECT_THAT(students.skipped, ElementsAre(FieldsAre("above the header", 1, 1),
                                            FieldsAre("a repeat of the header", 4, 1),
                                            FieldsAre("formulas without data", 6, 1)));
  EXPECT_THAT(students.columns, ElementsAre(FieldsAre("Student", 1, "agent", "", _),
                                            FieldsAre("Name", 2, "", "no rule uses it", false),
                                            FieldsAre("Choice 1", 3, "choice 1", "", _)));
}

TEST(Account, WarnsOfWhatLooksLikeDataUnlessItIsIgnoredOnPurpose) {
  const Files files = {
      {"slots.csv", "School,Capacity,order_by\nNorth,1,score\nSouth,1,score\n"},
      {"students.csv", "Student,Score,Choice 1,Present school,Points\nana,1,North,South,2\n"},
      {"score.csv", "x\n1\n"},
      {"students old.csv", "Student\nzed\n"},
      {"ranks.xls", "?"}};
  EXPECT_THAT(ReadFolder(files, {.columns = {{"scor", "Points"}}})->warnings,
              testing::UnorderedElementsAre(Mentions({"ranks.xls", ".xlsx"}),
                                            Mentions({"score.csv", "a rule's"}),
                                            Mentions({"students old.csv", "agents table"}),
                                            Mentions({"Present school", "branch ids"}),
                                            Mentions({"--column scor=Points changed nothing"})));
  EXPECT_THAT(ReadFolder(files, {.ignored = {"ranks.xls", "score.csv", "students old.csv",
                                             "present school"}})
                  ->warnings,
              testing::IsEmpty());
}

TEST(Account, AnEmptyFileWithATablesNameDrawsAWarning) {
  EXPECT_THAT(ReadFolder({{"slots.csv", kSeats},
                          {"students.csv", "Student,Choice 1\nana,North\n"},
                          {"rankings.csv", ""}})
                  ->warnings,
              Contains(Mentions({R"("rankings.csv" is empty)"})));
}

TEST(Account, NoIdReordersAMessage) {
  EXPECT_EQ(Quote("a\xE2\x80\xAE"
                  "b"),
            R"("a\u202eb")");
}

}  // namespace

}  // namespace slotmatch
