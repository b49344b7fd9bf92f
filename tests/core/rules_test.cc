#include "absl/strings/str_cat.h"
#include "core/market/from_spec.h"
#include "gmock/gmock.h"

namespace slotmatch {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

// ana's second contract is the one that the tests read. Only ben has `gap`, `maybe` and `word`.
MarketSpec Sample() {
  return {.agents = {{"ana",
                      {{"Score", 7.0},
                       {"bid", 1.0},
                       {"rich", true},
                       {"tier", "Gold"},
                       {"home town", "O'Hare"},
                       {"známka", 2.0}},
                      {{"north"}, {"north", "cash", {{"bid", 200.0}, {"rich", false}}}}},
                     {"ben", {{"gap", 1.0}, {"maybe", true}, {"word", "é"}}, {{"north"}}}},
          .branches = {{"north", {{"score", 5.0}, {"tier", "Gold"}}, {{.count = 1}}}},
          .optional_attributes = {"nobody"}};
}

std::string ValueOf(const std::string& expression) {
  const absl::StatusOr<Market> market = BuildMarket(Sample(), {.extras = {{"it", expression}}});
  if (!market.ok()) return std::string(market.status().message());
  const Expression& compiled = *market->data().extras[0];
  return ValueText(market->Decode(compiled, compiled.Evaluate(market->contract(AgentIndex(0), 2))));
}

void ExpectValues(std::initializer_list<std::pair<const char*, const char*>> cases) {
  for (const auto& [expression, value] : cases) EXPECT_EQ(ValueOf(expression), value) << expression;
}

TEST(Rules, Names) {
  ExpectValues({{"sCORE", "7"},
                {"branch.score", "5"},
                {"BRANCH.\"Score\"", "5"},
                {"bid", "200"},
                {"rich", "false"},
                {"terms", "cash"},
                {"choice", "2"},
                {"agent.id", "ana"},
                {"branch.id", "north"},
                {"\"home town\"", "O'Hare"},
                {"známka", "2"},
                {"tier = branch.tier", "true"}});
}

TEST(Rules, Precedence) {
  ExpectValues({{"1 + 2 * 3", "7"},
                {"(1 + 2) * 3", "9"},
                {"8 - 4 - 2", "2"},
                {"8 / 4 / 2", "1"},
                {"-2 * - 3", "6"},
                {".5 + 1e2", "100.5"},
                {"TRUE OR TRUE AND FALSE", "true"},
                {"NOT FALSE AND FALSE", "false"},
                {"not score = 8", "true"},
                {"score + 1 IN (8, -1)", "true"},
                {"0.1 + 0.2", "0.30000000000000004"},
                {"0.1 * 10 - 1", "0"},
                {"1 <> 2 AND 1 != 2 AND 1 <= 1 AND 2 >= 2 AND 1 < 2 AND 2 > 1", "true"}});
}

TEST(Rules, TextComparesByBytes) {
  ExpectValues({{"'Z' < 'a'", "true"},
                {"'z' < 'é'", "true"},
                {"'10' < '9'", "true"},
                {"\"home town\" = 'O''Hare'", "true"},
                {"tier IN ('x', 'Gold')", "true"},
                {"'' < 'a'", "true"}});
}

TEST(Rules, MissingValues) {
  ExpectValues({{"gap", "(missing)"},
                {"gap + 1", "(missing)"},
                {"-gap", "(missing)"},
                {"1 / 0", "(missing)"},
                {"1e308 * 10 - 1e308 * 10", "(missing)"},
                {"gap = 1", "false"},
                {"gap != 1", "false"},
                {"gap < 1", "false"},
                {"NOT (gap = 1)", "true"},
                {"word != 'x'", "false"},
                {"gap IN (1)", "false"},
                {"gap NOT IN (1)", "false"},
                {"NOT (gap NOT IN (1))", "true"},
                {"7 IN (gap, score)", "true"},
                {"1 NOT IN (gap, 2)", "false"},
                {"gap IS NULL", "true"},
                {"score IS NOT NULL", "true"},
                {"1 / 0 IS NULL", "true"},
                {"maybe", "false"},
                {"NOT maybe", "true"},
                {"maybe = FALSE", "true"},
                {"maybe IS NULL", "true"},
                {"rich IS NULL", "false"},
                {"nobody", "(missing)"},
                {"NOT nobody", "true"},
                {"nobody = FALSE", "true"},
                {"nobody * 2 > 1", "false"},
                {"nobody = 'x'", "false"}});
}

TEST(Rules, Case) {
  ExpectValues({{"CASE WHEN rich THEN 1 WHEN bid > 1 THEN 2 ELSE 3 END", "2"},
                {"case when maybe then 'a' else 'b' end", "b"},
                {"CASE WHEN maybe THEN 1 END", "(missing)"},
                {"CASE WHEN maybe THEN TRUE END", "false"}});
}

TEST(Rules, ErrorsNameThePlaceAndTheCause) {
  for (const auto& [expression, message] :
       std::initializer_list<std::pair<std::string, const char*>>{
           {"score >", "column 8: expected a value, found the end"},
           {"známka ? 1", "column 8: unexpected \"?\""},
           {"(1", "expected )"},
           {"1 < 2 < 3", "column 7: expected an operator"},
           {"score == 1", "write one ="},
           {"score = NULL", "write IS NULL"},
           {"rich && rich", "write AND"},
           {"tier = 'a", "column 8: this quote is never closed"},
           {"tier = ‘a’", "curly quote"},
           {"1e999", "out of range"},
           {"score --1", "no comments"},
           {"abs(score)", "no functions"},
           {"agent.score", "written bare"},
           {"score IN ()", "expected a value"},
           {"CASE WHEN rich THEN 1", "expected END"},
           {"scroe", "unknown attribute \"scroe\"; did you mean \"score\"?"},
           {"branch.bid", "did you mean \"bid\"?"},
           {"tier = \"Gold\"", "single quotes"},
           {"score = '2'", "\"score\" is a number and \"'2'\" is text"},
           {"rich + 1", "\"rich\" is a flag, but a number"},
           {"NOT score", "a test"},
           {"CASE WHEN rich THEN 1 ELSE 'a' END", "one type"},
           {std::string(200, '(') + "1", "max-rule-depth"},
           {std::string(70000, ' ') + "1", "max-rule-length"}}) {
    EXPECT_THAT(ValueOf(expression), HasSubstr(message)) << expression.substr(0, 40);
  }
}

TEST(Rules, LongListsAreNotDeep) {
  std::string any = "FALSE", sum = "0";
  for (int i = 0; i < 1000; ++i) {
    absl::StrAppend(&any, " OR score = ", i);
    absl::StrAppend(&sum, " + 1");
  }
  EXPECT_EQ(ValueOf(any), "true");
  EXPECT_THAT(ValueOf(sum), HasSubstr("max-rule-depth"));
}

TEST(Rules, Warnings) {
  const auto warnings = [](const char* eligible, const char* order_by) {
    MarketSpec spec = Sample();
    spec.branches[0].slots = {{"all", 1, eligible, order_by}};
    return BuildMarket(spec).value().data().warnings;
  };
  EXPECT_THAT(warnings("tier = 'Gold' OR tier = 'silver' OR tier IN ('gold')", "score"), IsEmpty());
  EXPECT_THAT(
      warnings("tier = 'gold'", ""),
      ElementsAre(HasSubstr("compares tier with \"gold\", but the data only has \"Gold\"")));
  EXPECT_THAT(warnings("", "'Cash ' != terms"), ElementsAre(HasSubstr("only has \"cash\"")));
  EXPECT_THAT(warnings("", "'score' DESC"), ElementsAre(HasSubstr("is a constant")));
  EXPECT_THAT(warnings("choice < 3", ""), ElementsAre(HasSubstr("not strategy-proof")));
}

}  // namespace
}  // namespace slotmatch
