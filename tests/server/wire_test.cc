#include "common/error_details.h"
#include "common/wire_fields.h"
#include "core/base/limit.h"
#include "gmock/gmock.h"
#include "google/protobuf/arena.h"
#include "server/wire/scan.h"
#include "server/wire/split.h"
#include "slotmatch/client.h"
#include "tests/server/markets.h"

namespace slotmatch::testing {
namespace {

using ::testing::HasSubstr;

absl::StatusOr<size_t> Scan(const std::string& bytes, const Limits& limits = {}) {
  return ScanRequest(bytes, *v1::SolveRequest::descriptor(), {.limits = limits});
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
       {Repeat(WrapAsField(1, ""), kMany), Repeat(WrapAsField(5, ""), kMany),
        Repeat(WrapAsField(4, ""), kMany), WrapAsField(1, names),
        WrapAsField(1, Repeat(WrapAsField(3, WrapAsField(3, "")), kMany)),
        WrapAsField(5, Repeat(WrapAsField(5, ""), kMany)), Queue(kMany).SerializeAsString()}) {
    const std::string bytes = WrapAsField(1, market);
    google::protobuf::Arena arena;
    ASSERT_TRUE(
        google::protobuf::Arena::CreateMessage<v1::SolveRequest>(&arena)->ParseFromString(bytes));
    EXPECT_GE(Scan(bytes).value(), arena.SpaceUsed());
    EXPECT_LE(Scan(bytes).value(), 5 * arena.SpaceUsed());
  }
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
