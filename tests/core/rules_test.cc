#include <cmath>
#include <random>

#include "absl/strings/str_cat.h"
#include "core/market/from_spec.h"
#include "core/rules/distance.h"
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

TEST(Rules, Functions) {
  ExpectValues({{"abs(1 - score)", "6"},
                {"floor(-2.5)", "-3"},
                {"round(2.5)", "3"},
                {"ROUND(-2.5)", "-3"},
                {"round(0.49999999999999994)", "0"},
                {"sqrt(2.25)", "1.5"},
                {"sqrt(-1)", "(missing)"},
                {"least(score, 3, bid)", "3"},
                {"greatest(score, 3, bid)", "200"},
                {"least(tier, 'Silver')", "Gold"},
                {"least(1, gap)", "(missing)"},
                {"greatest(gap, 1)", "(missing)"},
                {"coalesce(gap, nobody, score, 1)", "7"},
                {"coalesce(maybe, TRUE)", "true"},
                {"coalesce(rich, TRUE)", "false"},
                {"distance(1, 2, 1, 2)", "0"},
                {"distance(1, 2, gap, 2)", "(missing)"}});
}

TEST(Rules, BetweenAndCaseOfAValue) {
  ExpectValues({{"score BETWEEN 7 AND 7", "true"},
                {"score BETWEEN 1 + 1 AND 6 AND TRUE", "false"},
                {"score NOT BETWEEN 8 AND 9", "true"},
                {"score NOT BETWEEN 8 AND gap", "false"},
                {"gap NOT BETWEEN 1 AND 2", "false"},
                {"tier BETWEEN 'A' AND 'H'", "true"},
                {"CASE tier WHEN 'Silver' THEN 1 WHEN 'Gold' THEN 2 ELSE 3 END", "2"},
                {"CASE gap WHEN gap THEN 1 ELSE 3 END", "3"},
                {"CASE score WHEN 1 THEN 'a' END", "(missing)"}});
}

TEST(Rules, DistanceAgreesWithTheCLibrary) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> unit(-1, 1);
  for (int i = 0; i < 20000; ++i) {
    const double reach = std::pow(10, -(i % 7));
    const double lat1 = 89 * unit(random), lon1 = 180 * unit(random);
    const double lat2 = lat1 + (90 * unit(random) - lat1) * reach;
    const double lon2 = lon1 + 170 * unit(random) * reach;
    const auto half = [](double degrees) { return std::pow(std::sin(degrees * M_PI / 360), 2); };
    const double haversine = half(lat2 - lat1) + std::cos(lat1 * M_PI / 180) *
                                                     std::cos(lat2 * M_PI / 180) *
                                                     half(lon2 - lon1);
    const double expected = 2 * 6'371'008.8 * std::asin(std::sqrt(haversine));
    ASSERT_NEAR(Distance(lat1, lon1, lat2, lon2), expected, expected * 1e-13);
    ASSERT_EQ(Distance(lat1, lon1, lat2, lon2), Distance(lat2, lon2, lat1, lon1));
  }
  EXPECT_DOUBLE_EQ(Distance(0, 179.5, 0, -179.5), 6'371'008.8 * M_PI / 180);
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
           {"log(score)", "unknown function \"log\""},
           {"abs(1, 2)", "abs takes 1 argument, not 2"},
           {"distance(1, 2)", "distance takes 4 arguments"},
           {"sqrt(tier)", "a number is needed"},
           {"coalesce(tier, 1)", "one type"},
           {"score BETWEEN 1", "expected AND"},
           {"score BETWEEN 'a' AND 'b'", "cannot be compared"},
           {"CASE tier WHEN 1 THEN 2 END", "cannot be compared"},
           {"family.seated", "a study cannot read it"},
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
