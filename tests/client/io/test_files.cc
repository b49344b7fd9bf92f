#include "tests/client/io/test_files.h"

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "absl/strings/str_cat.h"
#include "client/forms/market_forms.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

std::string Describe(const AttributeValues& values) {
  std::string text;
  for (const auto& [name, value] : values) {
    absl::StrAppend(&text, text.empty() ? "{" : " ", name, "=");
    if (value->has_string_value()) absl::StrAppend(&text, "'", value->string_value(), "'");
    if (value->has_number_value()) text += FormatNumber(value->number_value());
    if (value->has_bool_value()) text += value->bool_value() ? "true" : "false";
  }
  return text.empty() ? "" : text + "}";
}

}  // namespace

Scratch::Scratch(const Files& files) : path_(testing::TempDir() + "slotmatch-XXXXXX") {
  EXPECT_NE(mkdtemp(path_.data()), nullptr);
  for (const auto& [name, content] : files) std::ofstream(Path(name)) << content;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string Scratch::Read(const std::string& name) const {
  const absl::StatusOr<Bytes> bytes = ReadFile(Path(name));
  return std::string(bytes.ok() ? bytes->view : bytes.status().message());
}

std::vector<std::string> Scratch::List(const std::string& folder) const {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(Path(folder)))
    names.push_back(entry.path().filename());
  std::sort(names.begin(), names.end());
  return names;
}

std::string Describe(const absl::StatusOr<MarketFile>& file) {
  if (!file.ok()) {
    EXPECT_EQ(file.status().code(), absl::StatusCode::kInvalidArgument);
    return absl::StrCat("ERROR ", file.status().message());
  }
  std::string text;
  AgentCursor cursor(file->market);
  while (const v1::Agent* agent = cursor.Next()) {
    absl::StrAppend(&text, text.empty() ? "" : "; ", agent->id(),
                    Describe(ValuesOf(agent->attributes())), ":");
    for (const v1::Preference& each : agent->preferences()) {
      absl::StrAppend(&text, " ", each.branch(), each.terms().empty() ? "" : "/", each.terms(),
                      Describe(ValuesOf(each.attributes())));
    }
  }
  return text;
}

absl::StatusOr<MarketFile> ReadFolder(const Files& files, const ReadOptions& options) {
  return ReadMarket(Scratch(files).Path(), options);
}

std::string Utf16(const std::string& text) {
  std::string wide;
  for (const char c : text) wide += {c, '\0'};
  return wide;
}

testing::Matcher<std::string> Mentions(const std::vector<std::string>& parts) {
  std::vector<testing::Matcher<std::string>> matchers;
  matchers.reserve(parts.size());
  for (const std::string& part : parts) matchers.emplace_back(testing::HasSubstr(part));
  return testing::AllOfArray(matchers);
}

}  // namespace slotmatch
