// The readers' folders are layers, and no include runs from one to a higher or an equal one.

#include <filesystem>
#include <fstream>
#include <map>
#include <string>

#include "gtest/gtest.h"

namespace slotmatch {
namespace {

TEST(Layers, NoIncludeRunsBackwards) {
  const std::map<std::string, int> heights = {{"sheets", 0}, {"cells", 1},    {"forms", 2},
                                              {"tables", 3}, {"messages", 3}, {"io", 4}};
  const std::string start = "#include \"client/";
  int includes = 0;
  for (const auto& [layer, height] : heights) {
    for (const auto& file :
         std::filesystem::recursive_directory_iterator(SLOTMATCH_SOURCE_DIR "/client/" + layer)) {
      if (!file.is_regular_file()) continue;
      std::ifstream source(file.path());
      for (std::string line; std::getline(source, line);) {
        if (!line.starts_with(start)) continue;
        ++includes;
        const std::string other =
            line.substr(start.size(), line.find('/', start.size()) - start.size());
        EXPECT_TRUE(other == layer || (heights.contains(other) && heights.at(other) < height))
            << file.path() << ": " << line;
      }
    }
  }
  EXPECT_GT(includes, 100);
}

}  // namespace
}  // namespace slotmatch
