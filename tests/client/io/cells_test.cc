#include <string>

#include "client/cells/cell_text.h"
#include "client/cells/dates.h"
#include "client/sheets/cell_format.h"
#include "client/sheets/text_index.h"
#include "gtest/gtest.h"

namespace slotmatch::tables {
namespace {

double Value(absl::string_view text, char decimal) {
  return ParseNumber(text, decimal).value_or(Number{-999}).value;
}

std::string Iso(absl::string_view text, DateOrder order = DateOrder::kDayFirst) {
  const std::optional<Moment> moment = ParseMoment(text, order);
  return moment ? FormatMoment(*moment, {}) : "none";
}

TEST(ParseNumber, ReadsSeparatorsSignsAndUnits) {
  EXPECT_EQ(Value("1,234,567.5", '.'), 1234567.5);
  EXPECT_EQ(Value("1.234,5", ','), 1234.5);
  EXPECT_EQ(Value("1\u00A0234,5", ','), 1234.5);
  EXPECT_EQ(Value("1'234.5", '.'), 1234.5);
  EXPECT_EQ(Value("12,34,567", '.'), 1234567);
  EXPECT_EQ(Value("−.5", '.'), -0.5);
  EXPECT_EQ(Value("1,5E+2", ','), 150);
  EXPECT_EQ(Value("-$1,200", '.'), -1200);
  EXPECT_EQ(Value("12,50 €", ','), 12.5);
  EXPECT_FALSE(ParseNumber("1.200E+03", ','));
  EXPECT_EQ(Value("7%", '.'), 0.07);
}

TEST(ParseNumber, RefusesAllElse) {
  for (const char* text : {"", "-", ".", "1,23", "0,123", "1234,567", "1,234 567", "1.2.3", "12a",
                           "inf", "nan", "1e999", "0x10", "1e", "--1", "1 2", "$"}) {
    EXPECT_FALSE(ParseNumber(text, '.')) << text;
  }
}

TEST(WholeNumberKey, IsSharedOnlyBySpellingsOfOneNumber) {
  for (const char* text : {"1200", "001200", "1200.0", "1200,00", "1,200", "1.200", "1,200.0"}) {
    EXPECT_EQ(WholeNumberKey(text), "1200") << text;
  }
  EXPECT_EQ(WholeNumberKey("000"), "0");
  EXPECT_EQ(WholeNumberKey("12345678901234567890123"), "12345678901234567890123");
  for (const char* text : {"", "a1", "1.5", "1.", "1e3", "1-2"})
    EXPECT_EQ(WholeNumberKey(text), "") << text;
}

TEST(ParseMoment, ReadsEverydayForms) {
  for (const char* text : {"2024-01-31", "2024/1/31", "31/01/2024", "31.1.2024", "31. 1. 2024",
                           "31-Jan-24", "31st January 2024", "Jan 31, 2024",
                           "Wednesday, January 31, 2024", "2024-01-31 00:00:00"}) {
    EXPECT_EQ(Iso(text), "2024-01-31") << text;
  }
  EXPECT_EQ(Iso("1/2/2024", DateOrder::kMonthFirst), "2024-01-02");
  EXPECT_EQ(Iso("2024-01-31 12:05 AM"), "2024-01-31 00:05:00");
  EXPECT_EQ(Iso("31/1/2024 9:05:07.250 pm"), "2024-01-31 21:05:07.25");
  EXPECT_EQ(Iso("2024-03-01T00:30:00+01:00"), "2024-02-29 23:30:00");
  EXPECT_EQ(Iso("2024-01-31T23:30:00-0500"), "2024-02-01 04:30:00");
  EXPECT_EQ(Iso("9:05"), "09:05:00");
}

TEST(ParseMoment, RefusesWhatNoCalendarHas) {
  for (const char* text : {"2023-02-29", "31/04/2024", "1/13/2024", "1.2.3", "2024-01",
                           "12 11 2024", "25:00", "2024-01-31 x", "May May May"}) {
    EXPECT_EQ(Iso(text), "none") << text;
  }
}

TEST(CellFormat, RendersWhatTheNumberStandsFor) {
  EXPECT_EQ(CellFormat::BuiltIn(14).Render(45322, false), "2024-01-31");
  EXPECT_EQ(CellFormat::BuiltIn(14).Render(45322 - 1462, true), "2024-01-31");
  EXPECT_EQ(CellFormat::FromCode("[$-409]d/m/yy\\ h:mm").Render(45322.75, false),
            "2024-01-31 18:00:00");
  EXPECT_EQ(CellFormat::FromCode("h:mm").Render(0.375, false), "09:00:00");
  EXPECT_EQ(CellFormat::FromCode("00000").Render(501, false), "00501");
  EXPECT_EQ(CellFormat::FromCode("[Red]0.0 \"days\"").Render(2.25, false), "2.25");
  EXPECT_EQ(CellFormat::FromCode("[h]:mm").Render(1.5, false), "1.5");
}

TEST(TextIndex, KeepsNumbersAsItGrows) {
  TextIndex index;
  for (uint32_t i = 0; i < 1000; ++i) ASSERT_EQ(index.Intern(std::to_string(i)), i);
  for (uint32_t i = 0; i < 1000; ++i) ASSERT_EQ(index.Find(std::to_string(i)), i);
  EXPECT_EQ(index.Intern("77"), 77U);
  EXPECT_EQ(index.Find("1000"), kNone);
  EXPECT_EQ(index[999], "999");
}

}  // namespace
}  // namespace slotmatch::tables
