// The core's folders depend one way, and the check on none of the solver's.

#include <filesystem>
#include <fstream>
#include <map>
#include <set>
#include <string>

#include "gtest/gtest.h"

namespace slotmatch::testing {
namespace {

TEST(CoreLayers, EachIncludesOnlyWhatItMay) {
  const std::set<std::string> shared = {"base", "rules", "market", "priority"};
  const auto with_shared = [&](std::set<std::string> more) {
    more.insert(shared.begin(), shared.end());
    return more;
  };
  const std::map<std::string, std::set<std::string>> allowed = {
      {"base", {}},
      {"rules", {"base"}},
      {"market", {"base", "rules"}},
      {"priority", shared},
      {"choice", shared},
      {"solve", with_shared({"choice"})},
      {"check", shared},
      {"clear", with_shared({"solve", "check"})},
      {"audit", with_shared({"choice", "check", "clear"})},
      {"study", with_shared({"clear"})}};
  const std::string start = "#include \"core/";
  int includes = 0;
  for (const auto& [layer, lower] : allowed) {
    for (const auto& file :
         std::filesystem::directory_iterator(SLOTMATCH_SOURCE_DIR "/core/" + layer)) {
      std::ifstream source(file.path());
      for (std::string line; std::getline(source, line);) {
        if (!line.starts_with(start)) continue;
        ++includes;
        const std::string other =
            line.substr(start.size(), line.find('/', start.size()) - start.size());
        EXPECT_TRUE(other == layer || lower.contains(other)) << file.path() << ": " << line;
      }
    }
  }
  EXPECT_GT(includes, 200);
}

}  // namespace

}  // namespace slotmatch::testing
