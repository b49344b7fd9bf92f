#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>

#include "absl/strings/str_replace.h"
#include "client/forms/market_forms.h"
#include "client/sheets/output_file.h"
#include "tests/client/io/test_files.h"

namespace slotmatch {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;

// As MarketToJson lays it out.
constexpr char kAwkward[] = R"({
  "agents": [
    {"id": "=1+1", "attributes": {"bit": 1, "code": "10", "note": "a,\"b\"\u000a<_x0041_>", "poor": false}, "preferences": [{"branch": "007", "terms": "-x", "attributes": {"bid": 1.234}}, {"branch": "7"}]},
    {"id": "Zoë", "attributes": {"code": "9", "note": "N/A"}, "preferences": [{"branch": "7", "attributes": {"bid": -5}}]},
    {"id": "'+1", "attributes": {"bit": 0}, "preferences": []}
  ],
  "branches": [
    {"id": "007", "attributes": {"size": 1e+300}, "slots": [
      {"id": "a", "count": 2000000000, "eligible": "poor OR later > 1", "order_by": "-bid, code, bit", "unfilled_to": "2"},
      {"count": 0}]},
    {"id": "closed", "slots": []},
    {"id": "7", "slots": [{"count": 1}]}
  ],
  "lottery": {"seed": "2026-01, draw 1", "per_branch": true},
  "optional_attributes": ["later"]
}
)";

// Every policy field, though no valid market has them all.
constexpr char kPolicies[] = R"({
  "agents": [
    {"id": "ana", "attributes": {"grade": 1, "home": "007", "linked": true, "party": 1}, "preferences": [{"branch": "n", "terms": "day"}, {"branch": "s"}]},
    {"id": "ben", "attributes": {"grade": 2, "home": "7", "luck": 2}, "preferences": [{"branch": "s"}]},
    {"id": "cai", "attributes": {"woman": true}, "preferences": []}
  ],
  "branches": [
    {"id": "n", "attributes": {"school": "N"}, "slots": [
      {"id": "a", "count": 2, "ranking": {"contracts": [{"agent": "ben"}, {"agent": "ana", "terms": "day"}]}, "admit_ties": true},
      {"count": 1, "ranking": {"contracts": []}, "admit_twins": true},
      {"count": 3, "minimums": [{"id": "w", "count": 1, "eligible": "woman"}, {"count": 0}]}]},
    {"id": "s", "slots": [{"count": 1}]},
    {"id": "t", "slots": [{"count": 1}]},
    {"id": "u", "slots": [{"count": 1}]}
  ],
  "lottery": {"seed": "1", "per_family": true, "tickets": "luck"},
  "held": [
    {"agent": "ana", "branch": "n", "terms": "day", "slot": "2", "final": true},
    {"agent": "cai", "branch": "s"}
  ],
  "stages": "grade DESC",
  "families": {"by": "home", "site": "branch.school", "follow": "linked"},
  "fallback": {},
  "size": "party",
  "pools": [
    {"id": "p", "count": 1, "branches": ["t", "s"], "order_by": "grade"},
    {"id": "q", "count": 0, "branches": ["u"], "ranking": {"contracts": [{"agent": "cai"}]}}
  ],
  "declined": [
    "ben"
  ]
}
)";

v1::Market FromJson(const std::string& json) { return ParseMarket({json}, "m.json")->market; }

std::string Failure(const v1::Market& market, const std::string& path) {
  return std::string(WriteMarket(market, path).message());
}

TEST(WriteMarket, EveryFormatGivesTheMarketBackInTheSameBytes) {
  const Scratch scratch;
  for (const std::string name : {"m.json", "m.txtpb", "m.binpb", "m.xlsx", "m", "m.d/"}) {
    ASSERT_EQ(Failure(FromJson(kAwkward), scratch.Path(name)), "");
    const auto file = ReadMarket(scratch.Path(name), {.keep_unused = true});
    ASSERT_TRUE(file.ok()) << file.status();
    EXPECT_EQ(MarketToJson(file->market), kAwkward) << name;
    const std::string bytes = scratch.Read(name);
    ASSERT_EQ(Failure(file->market, scratch.Path(name)), "");
    EXPECT_EQ(scratch.Read(name), bytes) << name;

    ASSERT_EQ(Failure({}, scratch.Path(name)), "");
    EXPECT_EQ(Describe(ReadMarket(scratch.Path(name))), "") << name;
  }
}

TEST(WriteMarket, EveryFormatKeepsEveryPolicy) {
  const Scratch scratch;
  for (const v1::Market& market : {FromJson(kPolicies), ToColumns(FromJson(kPolicies))}) {
    for (const std::string name : {"m.json", "m.txtpb", "m.binpb", "m.xlsx", "m"}) {
      ASSERT_EQ(Failure(market, scratch.Path(name)), "");
      const auto file = ReadMarket(scratch.Path(name));
      ASSERT_TRUE(file.ok()) << file.status();
      EXPECT_EQ(MarketToJson(file->market), kPolicies) << name;
    }
  }
}

TEST(MarketForms, HeldSeatsChangeFormWithTheAgents) {
  v1::Market columns = ToColumns(FromJson(kPolicies));
  EXPECT_THAT(columns.held(), testing::IsEmpty());
  EXPECT_THAT(columns.agent_blocks(0).held().rows(), ElementsAre(0, 2));
  EXPECT_THAT(columns.agent_blocks(0).held().slots(), ElementsAre(2, 0));
  EXPECT_EQ(MarketToJson(columns), kPolicies);

  *columns.add_held() = FromJson(R"({"held": [{"agent": "ben", "branch": "t"}]})").held(0);
  EXPECT_THAT(ToColumns(columns).agent_blocks(0).held().branches(), ElementsAre(0, 2, 1));
}

TEST(WriteMarket, BinaryIsInColumnsAndKeepsANameThatIsAlwaysNull) {
  const Scratch scratch;
  ASSERT_EQ(Failure(FromJson(R"({"agents": [{"id": "a", "attributes": {"bid": null, "N": 3}}]})"),
                    scratch.Path("m.binpb")),
            "");
  EXPECT_EQ(
      ReadMarket(scratch.Path("m.binpb"))->market.ShortDebugString(),
      R"(optional_attributes: "bid" agent_blocks { ids: "a" preference_counts: 0 agent_attributes { name: "n" integers: 3 } })");
}

TEST(WriteMarket, RefusesLossAndLeavesNothing) {
  const Scratch scratch;
  const std::pair<const char*, const char*> cases[] = {
      {R"({"agents": [{"id": "a "}]})", R"(the agent "a ")"},
      {R"({"agents": [{"id": "1.0"}]})", R"(read back as "1")"},
      {R"({"agents": [{"id": "a", "attributes": {"x": ""}}]})", R"(the attribute "x")"},
      {R"({"lottery": {"seed": " 1"}})", "the seed"},
  };
  for (const auto& [json, what] : cases) {
    for (const char* name : {"m", "m.xlsx"})
      EXPECT_THAT(Failure(FromJson(json), scratch.Path(name)), Mentions({"cannot hold", what}));
  }
  EXPECT_THAT(Failure({}, scratch.Path("m.csv")), Mentions({"several tables"}));
  EXPECT_THAT(Failure({}, scratch.Path("m.jsno")), Mentions({"unknown extension"}));
  EXPECT_THAT(scratch.List(), testing::IsEmpty());
}

TEST(WriteMarket, ReplacesAFoldersTablesAndNothingElse) {
  const Scratch folder({{"notes.txt", "mine"}, {"branches.csv", "branch\nold\n"}});
  ASSERT_EQ(Failure(FromJson(kAwkward), folder.Path()), "");
  EXPECT_EQ(MarketToJson(ReadMarket(folder.Path(), {.keep_unused = true})->market), kAwkward);
  EXPECT_THAT(folder.List(), ElementsAre("agents.csv", "applications.csv", "branches.csv",
                                         "notes.txt", "settings.csv", "slots.csv"));
  EXPECT_THAT(Failure({}, Scratch(Files{{"students.csv", ""}}).Path()),
              Mentions({"students.csv", "clash"}));
  EXPECT_THAT(Failure({}, Scratch(Files{{"Slots.tsv", ""}}).Path()),
              Mentions({"Slots.tsv", "clash"}));
}

TEST(WriteMarket, AColumnKeepsItsTypeWhenItsNamesakeIsNotRead) {
  const Scratch folder;
  ASSERT_EQ(
      Failure(
          FromJson(
              R"({"agents": [{"id": "a", "attributes": {"zone": "N"}, "preferences": [{"branch": "s"}]}],
    "branches": [{"id": "s", "attributes": {"zone": "S"}, "slots": [{"count": 1, "order_by": "zone"}]}]})"),
          folder.Path()),
      "");
  EXPECT_EQ(Describe(ReadMarket(folder.Path())), "a{zone='N'}: s");
}

TEST(WriteMarket, LeavesNoPolicyOfAnEarlierMarket) {
  const Scratch folder;
  ASSERT_EQ(Failure(FromJson(kPolicies), folder.Path()), "");
  ASSERT_EQ(Failure(FromJson(kAwkward), folder.Path()), "");
  EXPECT_EQ(MarketToJson(ReadMarket(folder.Path(), {.keep_unused = true})->market), kAwkward);
}

TEST(WriteMarket, TablesOutlastASpreadsheetOrSaySo) {
  const Scratch folder;
  ASSERT_EQ(Failure(FromJson(R"({"agents": [
      {"id": "007", "attributes": {"zip": "02134", "code": "1.10", "note": "N/A"}, "preferences": [{"branch": "n"}]},
      {"id": "120", "attributes": {"zip": "10001", "code": "1.1"}}],
    "branches": [{"id": "n", "slots": [{"count": 1, "eligible": "zip = '02134' AND code = '1.10' AND note <> 'x'"}]}],
    "lottery": {"seed": "01"}})"),
                    folder.Path()),
            "");
  EXPECT_THAT(ReadMarket(folder.Path())->warnings, testing::IsEmpty());
  Files saved;
  for (const std::string& name : folder.List()) {
    saved[name] = absl::StrReplaceAll(
        folder.Read(name),
        {{"\n007,", "\n7,"}, {",02134", ",2134"}, {"1.10,N", "1.1,N"}, {"seed,01", "seed,1"}});
  }
  const auto file = ReadFolder(saved);
  EXPECT_THAT(Describe(file), Mentions({"007{", "zip='02134'"}));
  EXPECT_THAT(file->warnings, testing::IsSupersetOf({Mentions({R"(code no longer has "1.10")"}),
                                                     Mentions({R"(seed no longer has "01")"}),
                                                     Mentions({"restored the leading zeros"})}));
}

TEST(WriteMarket, AFailedWriteChangesNoTable) {
  const Scratch folder(Files{{"applications.csv", "old"}});
  fs::create_directory(folder.Path("settings.csv"));
  EXPECT_THAT(Failure(FromJson(kAwkward), folder.Path()), Mentions({"settings.csv"}));
  EXPECT_EQ(folder.Read("applications.csv"), "old");
  EXPECT_THAT(folder.List(), ElementsAre("applications.csv", "settings.csv"));
}

TEST(WriteFileAtomically, KeepsLinksAndPermissions) {
  const Scratch folder(Files{{"real", "old"}});
  fs::permissions(folder.Path("real"), fs::perms(0640));
  fs::create_symlink("real", folder.Path("link"));
  ASSERT_TRUE(WriteFileAtomically(folder.Path("link"), "new").ok());
  EXPECT_EQ(folder.Read("real"), "new");
  EXPECT_TRUE(fs::is_symlink(folder.Path("link")));
  EXPECT_EQ(fs::status(folder.Path("real")).permissions(), fs::perms(0640));
  EXPECT_FALSE(WriteFileAtomically(folder.Path("none/file"), "new").ok());
  EXPECT_THAT(folder.List(), ElementsAre("link", "real"));
}

TEST(WriteFileAtomically, WritesThroughPipesAndDescriptors) {
  const Scratch folder(Files{{"log", "one "}});
  const int log = open(folder.Path("log").c_str(), O_WRONLY | O_APPEND);
  EXPECT_TRUE(WriteFileAtomically("/dev/fd/" + std::to_string(log), "two").ok());
  close(log);
  EXPECT_EQ(folder.Read("log"), "one two");

  ASSERT_EQ(mkfifo(folder.Path("pipe").c_str(), 0600), 0);
  const int pipe = open(folder.Path("pipe").c_str(), O_RDONLY | O_NONBLOCK);
  EXPECT_TRUE(WriteFileAtomically(folder.Path("pipe"), "abc").ok());
  std::string text(3, ' ');
  EXPECT_EQ(read(pipe, text.data(), text.size()), 3);
  close(pipe);
  EXPECT_EQ(text, "abc");
}

}  // namespace
}  // namespace slotmatch
