#ifndef SLOTMATCH_CLIENT_FORMS_ROW_PATHS_H_
#define SLOTMATCH_CLIENT_FORMS_ROW_PATHS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

// For a market whose rows were read into blocks: gives the service's messages the paths that the
// user's file has, so `agent_blocks[1].ids[4]` becomes `agents[4100].id`.
class RowPaths {
 public:
  // Changes no message.
  RowPaths() = default;
  explicit RowPaths(const v1::Market& market);

  std::string Translate(absl::string_view message) const;

 private:
  struct Column {
    std::string name;
    uint32_t first_row;
  };
  struct Block {
    size_t first_agent;
    std::vector<uint32_t> preference_counts;
    std::vector<Column> of_agents, of_contracts;

    std::string Contract(size_t contract) const;
  };

  // Removes a path, from after its `agent_blocks`, from the start of `text`; "" if none is there.
  std::string TakePath(absl::string_view& text) const;

  std::vector<Block> blocks_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_FORMS_ROW_PATHS_H_
