#include <random>
#include <span>

#include "core/base/limit.h"
#include "core/base/status_macros.h"
#include "gmock/gmock.h"
#include "google/protobuf/arena.h"
#include "protocol/error_details.h"
#include "protocol/wire_fields.h"
#include "server/wire/exchange.h"
#include "server/wire/scan.h"
#include "server/wire/split.h"
#include "slotmatch/client.h"
#include "tests/server/markets.h"

namespace slotmatch::testing {
namespace {

using ::testing::HasSubstr;

absl::StatusOr<size_t> Scan(const std::string& bytes, const Limits& limits = {}) {
  ASSIGN_OR_RETURN(const Scanned scanned,
                   ScanRequest(bytes, *v1::SolveRequest::descriptor(), {.limits = limits}));
  return scanned.decoded_bytes;
}

std::string Repeat(const std::string& text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) all += text;
  return all;
}

TEST(Scan, NeverUnderestimatesTheDecodedSize) {
  constexpr int kMany = 30000;
  std::string names;
  for (int i = 0; i < kMany; ++i)
    names += WrapAsField(2, WrapAsField(1, std::to_string(i)) + WrapAsField(2, WrapAsField(3, "")));
  for (const std::string& market :
       {Repeat(WrapAsField(2, ""), kMany), Repeat(WrapAsField(4, ""), kMany), WrapAsField(2, names),
        WrapAsField(2, Repeat(WrapAsField(3, WrapAsField(5, "")), kMany)),
        WrapAsField(5, Repeat(WrapAsField(5, ""), kMany)), Queue(kMany).SerializeAsString()}) {
    const std::string bytes = WrapAsField(1, market);
    google::protobuf::Arena arena;
    ASSERT_TRUE(
        google::protobuf::Arena::CreateMessage<v1::SolveRequest>(&arena)->ParseFromString(bytes));
    EXPECT_GE(Scan(bytes).value(), arena.SpaceUsed());
    EXPECT_LE(Scan(bytes).value(), 5 * arena.SpaceUsed());
  }
}

TEST(Scan, CountsTheArraysThatAPackedColumnOutgrows) {
  for (const int values : {65'000, 66'000, 100'000, 132'000}) {
    const std::string bytes =
        WrapAsField(1, WrapAsField(5, WrapAsField(3, std::string(values, '\1'))));
    google::protobuf::Arena arena;
    ASSERT_TRUE(
        google::protobuf::Arena::CreateMessage<v1::SolveRequest>(&arena)->ParseFromString(bytes));
    EXPECT_GE(Scan(bytes).value(), arena.SpaceUsed()) << values;
  }
}

TEST(Scan, ChargesForOneDecodedBlockAndEveryText) {
  const std::string numbers = WrapAsField(5, WrapAsField(3, std::string(100'000, '\1')));
  const size_t one = Scan(WrapAsField(1, numbers)).value();
  EXPECT_GE(one, 400'000);
  EXPECT_LT(Scan(WrapAsField(1, Repeat(numbers, 50))).value(), one + 10'000);
  const std::string texts =
      WrapAsField(5, WrapAsField(4, Repeat(WrapAsField(1, "0123456789"), 1000)));
  EXPECT_GE(Scan(WrapAsField(1, Repeat(texts, 50))).value(), 50 * 1000 * 100);
  EXPECT_GE(Scan(WrapAsField(1, Repeat(WrapAsField(5, ""), 1000))).value(), 1000 * 48);
}

TEST(Scan, CountsAgainstTheLimitsInBothForms) {
  const std::string columns = Asking<v1::SolveRequest>(Queue(300)).SerializeAsString();
  EXPECT_TRUE(Scan(columns, {.max_agents = 300, .max_contracts = 300}).ok());
  EXPECT_EQ(ExceededLimit(Scan(columns, {.max_agents = 299}).status()), "max-agents");
  EXPECT_EQ(ExceededLimit(Scan(columns, {.max_contracts = 299}).status()), "max-contracts");
  EXPECT_EQ(ExceededLimit(
                Scan(WrapAsField(1, Repeat(WrapAsField(1, ""), 3)), {.max_agents = 2}).status()),
            "max-agents");
}

TEST(Scan, NamesWhatItCannotRead) {
  const auto fault = [](const std::string& agent) {
    return std::string(
        Scan(WrapAsField(1, WrapAsField(1, "") + WrapAsField(1, agent))).status().message());
  };
  EXPECT_EQ(fault(WrapAsField(1, "\xff")), "agents[1].id: is not UTF-8");
  EXPECT_THAT(fault(WrapAsField(9, "")),
              HasSubstr("agents[1]: has field number 9, which this server does not know"));
  EXPECT_EQ(fault("\x08\x01"), "agents[1].id: has the wrong wire type");
  EXPECT_EQ(fault("\x0a\x05"), "agents[1]: is not valid Protobuf");
  std::string nested;
  for (int i = 0; i < 50; ++i) nested = WrapAsField(6, WrapAsField(1, nested));
  EXPECT_THAT(fault(WrapAsField(2, WrapAsField(2, nested))), HasSubstr("nested too deeply"));
}

TEST(Scan, CountsPlacesInTheMergedRequest) {
  const auto block = [](const std::string& fields) { return WrapAsField(5, fields); };
  const std::string good = WrapAsField(1, "a"), bad = WrapAsField(1, "\xe9");
  const std::string first = WrapAsField(1, block(good) + WrapAsField(2, "") + block(good));
  EXPECT_EQ(Scan(first + "\x10\x01" + WrapAsField(1, block(good + "\x10\x01" + bad)) + first)
                .status()
                .message(),
            "agent_blocks[2].ids[1]: is not UTF-8");
  EXPECT_EQ(Scan(WrapAsField(1, block(WrapAsField(4, good)) +
                                    block(WrapAsField(4, good) + WrapAsField(4, bad))))
                .status()
                .message(),
            "agent_blocks[1].terms.dictionary[1]: is not UTF-8");
}

TEST(Exchange, TakesAPieceOnlyAfterWholeFragments) {
  const std::string request = Asking<v1::SolveRequest>(Queue(2)).SerializeAsString();
  const std::string head = WrapAsField(kFragmentField, request.substr(0, 9)),
                    tail = WrapAsField(kFragmentField, request.substr(9)),
                    piece = WrapAsField(kPieceField, "\x10\x01");
  const Method& method = *FindMethod("SolveStream");
  Call call;
  EXPECT_TRUE(Exchange(method, {piece, head, tail, piece}, call).ok());
  EXPECT_THAT(std::string(Exchange(method, {head, piece, tail}, call).status().message()),
              HasSubstr("stream[1]: is a piece, but the fragments before it"));
}

// It grows from the heap into pages of its own, which then move.
TEST(Inbox, KeepsEveryMessageAsItGrows) {
  const auto message = [](int i) { return std::string(i * 20'011, static_cast<char>('a' + i)); };
  Inbox inbox;
  for (int i = 0; i < 50; ++i) {
    inbox.StartMessage();
    inbox.Append(message(i).substr(0, i));
    inbox.Append(message(i).substr(i));
  }
  for (const Inbox& each : {inbox, std::exchange(inbox, {})}) {
    ASSERT_EQ(each.message_count(), 50);
    for (int i = 0; i < 50; ++i) EXPECT_TRUE(each.message(i) == message(i)) << i;
  }
}

// A server under `ulimit` would otherwise run out of memory before a call reached its budget.
TEST(Inbox, TakesLittleMoreThanWasAskedFor) {
  Inbox inbox;
  for (size_t asked = 1 << 20; asked <= 500 << 20; asked += 1 << 20) {
    inbox.MakeRoom(asked);
    ASSERT_LE(inbox.capacity(), asked + asked / 10 + (2 << 20));
  }
}

// Other languages' encoders need not write fields in order, nor a message in one piece.
TEST(Exchange, ReadsRowAgentsAsProtobufWould) {
  const std::string score = WrapAsField(
      2,
      WrapAsField(2, FromText<google::protobuf::Value>("number_value: -2.5").SerializeAsString()) +
          WrapAsField(1, "n") + WrapAsField(2, ""));
  const std::string ana =
      WrapAsField(3, WrapAsField(2, "cash") + WrapAsField(1, "gone") + WrapAsField(1, "b")) +
      WrapAsField(1, "old") + score + WrapAsField(1, "ana");
  v1::Market rest = Queue(2);
  rest.clear_agent_blocks();
  const std::string bytes =
      WrapAsField(1, WrapAsField(1, ana)) + "\x10\x01" +
      WrapAsField(1, rest.SerializeAsString() +
                         FromText<v1::Market>("agents { id: 'ben' preferences { branch: 'b' } }")
                             .SerializeAsString());
  Call call;
  v1::SolveRequest request;
  v1::SolveResponse response;
  ASSERT_TRUE(
      request.ParseFromString(bytes) &&
      response.ParseFromString(Exchange(*FindMethod("Solve"), {bytes}, call).value().at(0)));
  EXPECT_EQ(response.DebugString(), Client::InProcess().Solve(request).value().DebugString());
  EXPECT_EQ(response.outcome().assignments(0).ShortDebugString(),
            R"(agent: "ana" branch: "b" terms: "cash" slot: "all" choice: 1)");
  EXPECT_EQ(response.outcome().slot_groups(0).cutoff().sort_values(0).value().number_value(), -2.5);
  EXPECT_EQ(response.outcome().waitlists(0).agent(), "ben");
}

TEST(Exchange, ReadsEachMarketsOwnBlocks) {
  v1::CompareRequest request;
  *request.mutable_market_a() = *request.mutable_market_b() = Queue(30);
  request.mutable_market_b()->mutable_branches(0)->mutable_slots(0)->set_count(7);
  *request.mutable_market_b()->add_agent_blocks() = {};
  Call call;
  v1::CompareResponse response;
  ASSERT_TRUE(response.ParseFromString(
      Exchange(*FindMethod("Compare"), {request.SerializeAsString()}, call).value().back()));
  EXPECT_EQ(response.DebugString(), Client::InProcess().Compare(request).value().DebugString());
}

// A block's memory is reused for the next, so nothing may refer to it.
TEST(Exchange, ReadsBlocksWhoseColumnsDiffer) {
  std::mt19937 random(1);
  for (int round = 0; round < 100; ++round) {
    auto market = FromText<v1::Market>(
        "branches { id: 'b' slots { count: 5 order_by: 'a DESC, b, c DESC' } }");
    std::vector<std::string> names = {"a", "b", "c", "d", "e", "f"};
    for (int i = 0; i < 20; ++i) {
      v1::AgentBlock& block = *market.add_agent_blocks();
      block = FromText<v1::AgentBlock>("preference_counts: 1 branches: 0 terms { codes: 0 }");
      block.add_ids(std::to_string(i));
      block.mutable_terms()->add_dictionary(std::to_string(random() % 3));
      std::ranges::shuffle(names, random);
      for (const std::string& name : std::span(names).first(i == 0 ? 6 : random() % 7)) {
        v1::AttributeColumn& column = *block.add_agent_attributes();
        column.set_name(name);
        column.mutable_texts()->add_dictionary(std::to_string(random() % 3));
        column.mutable_texts()->add_codes(0);
      }
    }
    const auto request = Asking<v1::SolveRequest>(market);
    Call call{.execution = {.threads = 1 + round % 4}};
    const auto answer = Exchange(*FindMethod("Solve"), {request.SerializeAsString()}, call);
    ASSERT_TRUE(answer.ok()) << answer.status();
    ASSERT_EQ(answer->at(0), Client::InProcess().Solve(request).value().SerializeAsString());
  }
}

TEST(Exchange, NamesABlockThatIsCutShort) {
  const std::string market =
      Queue(2).SerializeAsString() + Repeat(WrapAsField(5, WrapAsField(3, "\x80")), 9);
  Call call{.execution = {.threads = 4}};
  EXPECT_EQ(Exchange(*FindMethod("Solve"), {WrapAsField(1, market)}, call).status().message(),
            "agent_blocks[1]: is not valid Protobuf");
}

TEST(Split, PiecesAreSmallAndMergeIntoTheWhole) {
  auto request = Asking<v1::SolveRequest>(Queue(3000));
  request.set_include_waitlists(true);
  v1::SolveResponse whole = Client::InProcess().Solve(request).value();
  for (int i = 0; i < 3000; ++i) whole.mutable_outcome()->mutable_compact()->add_choices(i * 77);
  whole.add_warnings("last");
  for (const size_t size : {100, 101, 1000, 1 << 20}) {
    v1::SolveResponse merged;
    SplitMessage(whole.SerializeAsString(), *whole.GetDescriptor(), size,
                 [&](absl::string_view bytes) {
                   v1::SolveResponse piece;
                   ASSERT_TRUE(piece.ParseFromArray(bytes.data(), bytes.size()));
                   EXPECT_LE(bytes.size(), size + 16);
                   merged.MergeFrom(piece);
                 });
    EXPECT_TRUE(merged.SerializeAsString() == whole.SerializeAsString()) << size;
  }
}

TEST(Errors, FitInMetadataAndKeepTheirFields) {
  Violations violations;
  for (int i = 0; i < 500; ++i)
    violations.Add("market.agents[" + std::to_string(i) + "].id", Repeat("学", 60));
  const WireError error = ToWireError(violations.ToStatus());
  EXPECT_LT(3 * error.message.size() + error.details.size(), 7000);
  const std::vector<FieldViolation> fields = FieldViolations(FromWireError(error));
  ASSERT_GE(fields.size(), 3);
  EXPECT_EQ(fields[2].field, "market.agents[2].id");
  EXPECT_THAT(error.message, HasSubstr("and " + std::to_string(500 - fields.size()) + " more"));
}

TEST(Errors, OnlyOverloadIsWorthARetry) {
  EXPECT_TRUE(IsRetryable(FromWireError(ToWireError(OverloadError("busy")))));
  EXPECT_FALSE(IsRetryable(FromWireError(ToWireError(LimitError("max-agents", 1, "agents")))));
}

}  // namespace
}  // namespace slotmatch::testing
