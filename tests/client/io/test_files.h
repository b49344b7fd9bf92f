// Files for the tests of the file layer, and markets as text that a test can compare.

#ifndef SLOTMATCH_TESTS_CLIENT_IO_TEST_FILES_H_
#define SLOTMATCH_TESTS_CLIENT_IO_TEST_FILES_H_

#include <map>
#include <string>
#include <vector>

#include "client/io/market_file.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"

namespace slotmatch {

using Files = std::map<std::string, std::string>;

// A folder that is removed with the object.
class Scratch {
 public:
  explicit Scratch(const Files& files = {});
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::string Path(const std::string& name = "") const { return path_ + "/" + name; }
  std::string Read(const std::string& name) const;
  std::vector<std::string> List(const std::string& folder = "") const;

 private:
  std::string path_;
};

// The agents, as in `ann{score=9}: north south/cash{bid=2}; bo:`, or "ERROR " and the message.
// Text values are in single quotes.
std::string Describe(const absl::StatusOr<MarketFile>& file);

absl::StatusOr<MarketFile> ReadFolder(const Files& files, const ReadOptions& options = {});

// ASCII or Latin-1 `text` in UTF-16LE.
std::string Utf16(const std::string& text);

// Matches text that has every part.
testing::Matcher<std::string> Mentions(const std::vector<std::string>& parts);

}  // namespace slotmatch

#endif  // SLOTMATCH_TESTS_CLIENT_IO_TEST_FILES_H_
