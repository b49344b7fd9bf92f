#include "absl/strings/str_cat.h"
#include "client/sheets/workbook_writer.h"
#include "tests/client/io/test_files.h"

namespace slotmatch {
namespace {

std::string Text(const std::string& text) {
  return "<c t='inlineStr'><is><t>" + text + "</t></is></c>";
}

std::string Number(const std::string& value, int style = 0) {
  return absl::StrCat("<c s='", style, "'><v>", value, "</v></c>");
}

std::string Row(const std::string& cells) { return "<row>" + cells + "</row>"; }

std::string Application(const std::string& agent, const std::string& x) {
  return Row(agent + Number("1") + Text("n") + x);
}

// A workbook whose applications are sorted by x. Style 1 is a date, 2 has three digits, and 3 and 4
// are percentages.
absl::StatusOr<MarketFile> ReadBook(const std::string& rows, const std::string& after_rows = "",
                                    const std::string& properties = "",
                                    const std::string& prologue = "") {
  const auto relation = [](const char* id, const char* type, const char* target) {
    return absl::StrCat("<Relationship Id='", id, "' Type='x/", type, "' Target='", target, "'/>");
  };
  const auto bytes = tables::Zip({
      {"_rels/.rels", "<r>" + relation("1", "officeDocument", "xl/book.xml") + "</r>"},
      {"xl/_rels/book.xml.rels", "<r>" + relation("a", "worksheet", "/xl/a.xml") +
                                     relation("s", "worksheet", "s.xml") +
                                     relation("3", "sharedStrings", "strings.xml") +
                                     relation("4", "styles", "styles.xml") + "</r>"},
      {"xl/book.xml",
       "<x:workbook><x:workbookPr " + properties +
           "/><x:sheet name='Notes' r:id='z'/>"
           "<x:sheet name='Slots ' r:id='s'/><x:sheet name='APPLICATIONS' r:id='a'/></x:workbook>"},
      {"xl/strings.xml",
       "<sst><si><t/></si><si><r><t>Zo</t></r><r><t>_x00EB_ &amp; "
       "co</t></r><rPh><t>zoe</t></rPh></si></sst>"},
      {"xl/styles.xml",
       "<s><numFmt numFmtId='164' formatCode='000'/><numFmt numFmtId='165' "
       "formatCode='0.0%'/><cellStyleXfs><xf "
       "numFmtId='14'/></cellStyleXfs>"
       "<cellXfs><xf numFmtId='0'/><xf numFmtId='14'/><xf numFmtId='164'/><xf numFmtId='9'/><xf "
       "numFmtId='165'/></cellXfs></s>"},
      {"xl/s.xml", "<w>" + Row(Text("branch") + Text("count") + Text("order_by")) +
                       Row(Text("n") + Number("1") + Text("x")) + Row(Text("s") + Number("1")) +
                       "</w>"},
      {"xl/a.xml", prologue + "<w>" +
                       Row(Text("agent") + Text("choice") + Text("branch") + Text("x")) + rows +
                       after_rows + "</w>"},
  });
  return ParseMarket({*bytes}, "m.xlsx");
}

TEST(Workbook, ReadsEveryKindOfCell) {
  EXPECT_EQ(Describe(ReadBook(Application("<c t='s'><v>1</v></c>", Number("1.234")) +
                              Application(Number("7", 2), "<c><f>1+1</f><v>2</v></c>") +
                              Application(Number("1.2E1"), "<c t='str'><f>IF()</f><v></v></c>") +
                              "<row r='9'><c r='A9'><v>5</v></c><c r='B9'><v>1</v></c>" +
                              Text("s") + "</row>")),
            "Zoë & co: n{x=1.234}; 007: n{x=2}; 12: n; 5: s");
  EXPECT_EQ(Describe(ReadBook(Application(Text("a"), "<c t='b'><v>1</v></c>"))), "a: n{x=true}");
}

TEST(Workbook, DatesFollowItsEpoch) {
  EXPECT_EQ(Describe(ReadBook(Application(Text("a"), Number("45322", 1)))), "a: n{x='2024-01-31'}");
  EXPECT_EQ(Describe(ReadBook(Application(Text("a"), Number("43860", 1)), "", "date1904='1'")),
            "a: n{x='2024-01-31'}");
}

TEST(Workbook, MergedCellsFillDownward) {
  EXPECT_EQ(
      Describe(ReadBook(Application(Text("a"), Number("9")) + Row("<c/>" + Number("2") + Text("s")),
                        "<mergeCell ref='A2:A3'/><mergeCell ref='D2:D3'/>")),
      "a: n{x=9} s{x=9}");
}

TEST(Workbook, RefusesCellsWithoutATrueValue) {
  EXPECT_THAT(Describe(ReadBook(Application(Text("a"), "<c t='e'><v>#REF!</v></c>"))),
              Mentions({R"(m.xlsx, sheet "APPLICATIONS", row 2, column "x": "#REF!")"}));
  EXPECT_THAT(Describe(ReadBook(Application(Text("a"), "<c><f>B2*2</f><v/></c>"))),
              Mentions({"no saved result"}));
  EXPECT_THAT(Describe(ReadBook(Application(Number("1.2345678901234567E+17"), ""))),
              Mentions({"lost digits"}));
  EXPECT_THAT(Describe(ReadBook(Application("<c t='s'><v>2</v></c>", ""))), Mentions({"damaged"}));
}

TEST(Workbook, RefusesWhatExpandsWithoutBound) {
  EXPECT_THAT(Describe(ReadBook(std::string(40 << 20, ' '))), Mentions({"expands"}));
  EXPECT_THAT(Describe(ReadBook("", "", "", "<!DOCTYPE w [<!ENTITY a 'a'>]>")),
              Mentions({"document type"}));
  EXPECT_THAT(Describe(ParseMarket({"PK\x03\x04 and no more"}, "m.xlsx")),
              Mentions({"m.xlsx", "damaged"}));
}

TEST(Workbook, PercentagesAreReadAsInText) {
  const auto file = ReadBook(Application(Text("a"), Number("0.07", 3)) +
                             Application(Text("b"), Number("0.855", 4)));
  EXPECT_EQ(Describe(file), "a: n{x=0.07}; b: n{x=0.855}");
  EXPECT_THAT(file->warnings, testing::Contains(Mentions({R"("7%" is read as 0.07)"})));
  EXPECT_THAT(Describe(ReadBook(Application(Text("a"), Number("0.85", 3)) +
                                Application(Text("b"), Number("40")))),
              Mentions({"other cells have no % sign"}));
}

TEST(Workbook, OneCellShownAsAPercentageKeepsItsValue) {
  const auto file =
      ReadBook(Application(Text("a"), Number("70", 3)) + Application(Text("b"), Number("40")));
  EXPECT_EQ(Describe(file), "a: n{x=70}; b: n{x=40}");
  EXPECT_THAT(file->warnings, testing::Contains(Mentions({"row 2", "percentage"})));
  EXPECT_EQ(Describe(ReadBook(Application(Text("a"), Number("0.7", 3)) +
                              Application(Text("b"), Number("0.4")))),
            "a: n{x=0.7}; b: n{x=0.4}");
}

TEST(Workbook, SaysWhereTheReadingIsInDoubt) {
  const std::string zero = "<c><f>B2*2</f><v>0</v></c>";
  EXPECT_THAT(ReadBook(Application(Text("a"), zero) + Application(Text("b"), zero))->warnings,
              testing::Contains(Mentions({"row 2", "not to have been calculated"})));
  EXPECT_THAT(ReadBook(Application(Number("7", 2), Number("1")))->warnings,
              testing::Contains(Mentions({R"(column "agent")", "shown otherwise"})));
  EXPECT_THAT(ReadBook(Application(Text("a"), "") + Application(Text("b"), Number("1")),
                       "<mergeCell ref='C2:D2'/>")
                  ->warnings,
              testing::Contains(Mentions({R"(row 2, column "x")", "merged across"})));
}

TEST(Workbook, FormulasFilledDownPastTheDataAreNoRows) {
  const std::string filled =
      Row("<c t='str'><f>A1</f><v></v></c><c/><c/><c><f>E9+10</f><v>10</v></c>");
  EXPECT_EQ(Describe(ReadBook(Application(Text("a"), Number("9")) + filled + filled)), "a: n{x=9}");
  EXPECT_THAT(Describe(ReadBook(Application("<c/>", Number("9")))), Mentions({"blank"}));
}

TEST(Workbook, NeedsNoStylesAndNoForwardSlashes) {
  const auto bytes = tables::Zip(
      {{"_rels\\.rels", "<r><Relationship Type='x/officeDocument' Target='xl\\b.xml'/></r>"},
       {"xl\\_rels\\b.xml.rels",
        "<r><Relationship Id='a' Target='a.xml'/><Relationship Id='s' "
        "Target='s.xml'/><Relationship Id='e' Target='e.xml'/><Relationship Type='x/styles' "
        "Target='styles.xml'/></r>"},
       {"xl\\b.xml",
        "<w><sheet name='Sheet1' id='a'/><sheet name='Sheet2' id='s'/><sheet name='Settings' "
        "id='e'/></w>"},
       {"xl\\a.xml",
        "<w>" + Row(Text("Pupil") + Text("Choice 1")) + Row(Text("a") + Text("n")) + "</w>"},
       {"xl\\s.xml",
        "<w>" + Row(Text("School") + Text("Seats")) + Row(Text("n") + Number("1")) + "</w>"},
       {"xl\\e.xml", "<w/>"}});
  EXPECT_EQ(Describe(ParseMarket({*bytes}, "m.xlsm")), "a: n");
}

TEST(Workbook, RoundingErrorsOfFormulasDecideNothing) {
  EXPECT_EQ(Describe(ReadBook(
                Application(Text("a"), "<c><f>0.7*73+0.3*66</f><v>70.899999999999991</v></c>"))),
            "a: n{x=70.9}");
  EXPECT_EQ(
      Describe(ReadBook(Row(Text("a") + Number("1.0000000000000002") + Text("n") + Number("1")))),
      "a: n{x=1}");
  const auto pasted = ReadBook(Application(Text("a"), Number("70.899999999999991")));
  EXPECT_EQ(Describe(pasted), "a: n{x=70.89999999999999}");
  EXPECT_THAT(pasted->warnings, testing::Contains(Mentions({"is shown as 70.9 but does not tie"})));
}

}  // namespace
}  // namespace slotmatch
