// The types and values of attribute columns.

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "tests/client/io/test_files.h"

namespace slotmatch {
namespace {

struct Rules {
  std::string eligible, order_by;
};

Files OneColumn(const Rules& rules, const std::vector<std::string>& cells,
                const char* delimiter = ";") {
  std::string csv = absl::StrReplaceAll("agent,choice,branch,x\n", {{",", delimiter}});
  for (size_t i = 0; i < cells.size(); ++i) {
    absl::StrAppend(&csv, "a", i, delimiter, 1, delimiter, "n", delimiter, "\"", cells[i], "\"\n");
  }
  return {{"applications.csv", csv},
          {"slots.csv", absl::StrCat("branch;count;eligible;order_by\nn;1;", rules.eligible, ";",
                                     rules.order_by)}};
}

// The values of x, with _ for a missing one, or the error.
std::string Values(const Files& files, const ReadOptions& options = {}) {
  std::string text = Describe(ReadFolder(files, options));
  if (text.starts_with("ERROR")) return text;
  for (int i = 0; i < 10; ++i) {
    const std::string agent = absl::StrCat("a", i, ": n");
    text = absl::StrReplaceAll(
        text, {{absl::StrCat(agent, "{x="), ""}, {agent, "_"}, {"}", ""}, {";", ""}});
  }
  return text;
}

std::string Sorted(const std::vector<std::string>& cells, const ReadOptions& options = {}) {
  return Values(OneColumn({"", "x DESC"}, cells), options);
}

std::string Tested(const std::string& rule, const std::vector<std::string>& cells) {
  return Values(OneColumn({rule}, cells));
}

TEST(Columns, NumbersFollowTheColumnsOwnEvidence) {
  EXPECT_EQ(Sorted({"10", "9", "-1e2", "007", "", "n/a", "NA"}), "10 9 -100 7 _ _ _");
  EXPECT_EQ(Sorted({"1.234", "2,5"}), "1234 2.5");
  EXPECT_EQ(Sorted({"1.234", "2.5"}), "1.234 2.5");
  EXPECT_EQ(Sorted({"$1,234", "$1,234,567"}), "1234 1234567");
  EXPECT_EQ(Sorted({"85%", "7.5%"}), "0.85 0.075");
}

TEST(Columns, AmbiguousNumbersNameTheFlag) {
  EXPECT_THAT(Sorted({"950", "1.234"}), Mentions({"row 3", "1.234 or 1234", "--decimal"}));
  EXPECT_THAT(Values(OneColumn({"", "x"}, {"950", "1.234"}, ",")), Mentions({"--decimal"}));
  EXPECT_THAT(Values(OneColumn({"", "x"}, {"1,234"}, ",")), Mentions({"--decimal"}));
  EXPECT_EQ(Values(OneColumn({"", "x"}, {"3.125", "2.750"}, ",")), "3.125 2.75");
  EXPECT_EQ(Sorted({"950", "1.234"}, {.decimal = ","}), "950 1234");
  EXPECT_EQ(Sorted({"950", "1.234"}, {.decimal = "."}), "950 1.234");
  EXPECT_THAT(Sorted({"1.5", "2.5", "3,5"}), Mentions({"row 4", "decimal point"}));
  EXPECT_THAT(Sorted({"85%", "90"}), Mentions({"no % sign"}));
  EXPECT_THAT(Sorted({"$5", "€5"}), Mentions({"row 3", "is not in $"}));
  EXPECT_THAT(Tested("x >= 90", {"95%"}), Mentions({"0.95", "90"}));
}

TEST(Columns, NumbersAreNeverSortedAsText) {
  EXPECT_THAT(Sorted({"10", "9", "8O"}), Mentions({R"(row 4, column "x": "8O" is not a number)"}));
  EXPECT_THAT(Sorted({"10", "#DIV/0!"}), Mentions({"row 3", "spreadsheet error"}));
  EXPECT_THAT(Sorted({"10 km", "9 km"}), Mentions({"ordered as text"}));
  EXPECT_THAT(Values(OneColumn({"x <> 'absent'", "x"}, {"10", "9", "absent"})),
              Mentions({"ordered as text"}));
  EXPECT_THAT(Tested("x > '9'", {"10", "11"}), Mentions({"without quotes"}));
  EXPECT_EQ(Sorted({"B", "A", "F", "N"}), "'B' 'A' 'F' 'N'");
  Files declared = OneColumn({"", "x"}, {"10", "9", "1.0", "N/A"});
  declared["settings.csv"] = "setting,value\ntext_column,X\n";
  EXPECT_EQ(Values(declared), "'10' '9' '1.0' 'N/A'");
}

TEST(Columns, FlagsTakeTheTypeThatTheRuleNeeds) {
  EXPECT_EQ(Tested("x", {"1", "0", "Yes", "n", "TRUE", "x", "1.0", ""}),
            "true false true false true true true _");
  EXPECT_EQ(Tested("x = 1", {"yes", "no", "1"}), "1 0 1");
  EXPECT_EQ(Tested("x = 'yes'", {"Y", "TRUE", "no"}), "'yes' 'yes' 'no'");
  EXPECT_EQ(Tested("x = 'N'", {"F", "N"}), "'F' 'N'");
  EXPECT_EQ(Sorted({"Y", "no", "0"}), "true false false");
  EXPECT_EQ(Sorted({"1", "0", ""}), "true false _");
  EXPECT_THAT(Tested("NOT x", {"1", "2"}), Mentions({"row 3", "not a flag"}));
  EXPECT_THAT(Sorted({"yes", "no", "yse"}), Mentions({"row 4", "not a flag"}));
  EXPECT_THAT(Tested("x + 1 > 2", {"5", "yes"}), Mentions({"row 3", "not a number"}));
  EXPECT_THAT(Tested("x AND x = 'a'", {"1"}), Mentions({"slots.csv, row 2", "one type"}));
}

TEST(Columns, TextMatchesTheRulesSpelling) {
  EXPECT_EQ(Tested("x = '1'", {"1", "1.0", "2"}), "'1' '1' '2'");
  EXPECT_EQ(Tested("x IN ('00501', '10001')", {"501", "10001"}), "'00501' '10001'");
  EXPECT_EQ(Tested("x IN ('01', '1')", {"1", "01"}), "'1' '01'");
  EXPECT_EQ(Tested("x = 'New Town'", {"New\u00A0Town"}), "'New Town'");
  EXPECT_THAT(ReadFolder(OneColumn({"x = branch.id"}, {"N"}))->warnings,
              testing::ElementsAre(Mentions({"row 2", "case matters"})));
  EXPECT_EQ(Tested("x = 'SE'", {"NA", "NO", "N/A"}), "'NA' 'NO' _");
  EXPECT_EQ(Tested("x <> 'N/A'", {"N/A", "a"}), "'N/A' 'a'");
  EXPECT_EQ(Tested("CASE WHEN TRUE THEN x ELSE 'b' END = 'c'", {"5"}), "'5'");
}

TEST(Columns, DatesBecomeTextInTheirOrder) {
  EXPECT_EQ(Sorted({"31/01/2024", "1/2/2024", ""}), "'2024-01-31' '2024-02-01' _");
  EXPECT_EQ(Sorted({"1/31/2024 9:00", "1/2/2024"}), "'2024-01-31 09:00:00' '2024-01-02'");
  EXPECT_EQ(Sorted({"01.02.2024"}), "'2024-02-01'");
  EXPECT_THAT(Sorted({"01/02/2024"}), Mentions({"row 2", "--date-order"}));
  EXPECT_EQ(Sorted({"01/02/2024"}, {.date_order = "mdy"}), "'2024-01-02'");
  EXPECT_THAT(Sorted({"31/01/2024", "30/01/2024", "01/31/2024"}), Mentions({"row 4", "day first"}));
  EXPECT_THAT(Sorted({"2024-01-31", "2024-01-30", "45322"}), Mentions({"row 4", "not a date"}));
  EXPECT_THAT(Sorted({"2024-01-31 09:00Z", "2024-01-31 09:00"}), Mentions({"time zone"}));
}

TEST(Columns, DatesCompareWithARulesDate) {
  EXPECT_EQ(Tested("x <= '2024-01-31'", {"30 Jan 2024"}), "'2024-01-30'");
  EXPECT_EQ(Tested("x = '2024-01-31'", {"31/1/2024"}), "'2024-01-31'");
  EXPECT_EQ(Tested("x < '2024-01-31T17:00'", {"2024-01-31 17:00:00", "2024-01-31"}),
            "'2024-01-31T17:00' '2024-01-31T00:00'");
  EXPECT_THAT(Tested("x < '31/01/2024'", {"30/01/2024"}),
              Mentions({"slots.csv, row 2", "'2024-01-31'"}));
  EXPECT_THAT(Tested("x < '2024-01-31'", {"45322"}), Mentions({"not a date"}));
}

TEST(Columns, ComparedColumnsShareATypeAcrossTables) {
  Files files = OneColumn({"x = branch.walk_zone"}, {"501", "2"});
  files["branches.csv"] = "branch,Walk Zone\nn,00501\n";
  EXPECT_EQ(Values(files), "'00501' '2'");
  EXPECT_EQ(ReadFolder(files)->market.branches(0).attributes().at("walk_zone").string_value(),
            "00501");
  files["branches.csv"] = "branch,walk_zone\nn,north\n";
  EXPECT_EQ(Values(files), "'501' '2'");
  files["branches.csv"] = "branch,walk_zone\nn,2.0\n";
  EXPECT_EQ(Values(files), "501 2");
  files["slots.csv"] = "branch,count,eligible\nn,1,walk_zone = 2\n";
  EXPECT_THAT(Values(files), Mentions({"write branch.walk_zone"}));
}

TEST(Columns, TimesAreNeverSortedLetterByLetter) {
  EXPECT_EQ(Sorted({"2027/03/14 1:30:00 AM EST", "2027/03/14 9:05:11 PM EDT"}),
            "'2027-03-14 06:30:00' '2027-03-15 01:05:11'");
  EXPECT_EQ(Sorted({"2027-01-05 00:30 CET"}), "'2027-01-04 23:30:00'");
  for (const char* unread : {"2027/01/05 9:05 IST", "5 janvier 2027", "9:05 Uhr"})
    EXPECT_THAT(Sorted({unread}), Mentions({unread, "looks like a date"}));
  EXPECT_EQ(Sorted({"A-2027-12", "B-7"}), "'A-2027-12' 'B-7'");
}

}  // namespace
}  // namespace slotmatch
