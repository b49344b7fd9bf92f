#ifndef SLOTMATCH_CLIENT_FORMS_OUTCOME_BUILDER_H_
#define SLOTMATCH_CLIENT_FORMS_OUTCOME_BUILDER_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/strings/string_view.h"
#include "client/forms/agent_view.h"
#include "core/base/prefetch.h"
#include "core/market/id_table.h"
#include "slotmatch/v1/outcome.pb.h"

namespace slotmatch {

// Collects the seats of an outcome that is to be verified. If there are many, all listed and in the
// market's order, as `solve` prints them, they become two numbers an agent. That gets the same
// verdict as a message for each, in a twentieth of the memory.
class OutcomeBuilder {
 public:
  // `market` need not be valid, and must outlive the builder.
  explicit OutcomeBuilder(const v1::Market& market);

  // `slot` may be empty and `choice` 0.
  void Add(absl::string_view agent, absl::string_view branch, absl::string_view terms,
           absl::string_view slot, uint32_t choice);

  // Readies the cache for a seat at the branch in this position, if there is one.
  void Prefetch(uint32_t branch) const {
    if (branch >= first_group_.size() - 1) return;
    PrefetchLine(branch_ids_[branch].data());
    PrefetchLine(groups_.data() + first_group_[branch]);
  }

  // Sets `assignments` or `compact`.
  void MoveTo(v1::Outcome& outcome);

 private:
  // Gives the agents one at a time.
  class Cursor {
   public:
    explicit Cursor(const v1::Market& market) : market_(market) {}
    std::optional<AgentView> Next();

   private:
    const v1::Market& market_;
    int row_ = 0, block_ = 0, index_ = 0, contract_ = 0;
  };

  bool AddCompact(absl::string_view agent, absl::string_view branch, absl::string_view terms,
                  absl::string_view slot, uint32_t choice);
  // -1 if the market has no such branch.
  int BranchOf(const AgentView& agent, int preference) const;
  // A group's place in its branch counts from 1, and is 0 if there is none.
  int PlaceOfGroup(int branch, absl::string_view id) const;
  absl::string_view GroupId(int branch, int place) const {
    return group_ids_[groups_[first_group_[branch] + place - 1]];
  }
  // Gives up the compact form.
  void Expand();

  const v1::Market& market_;
  Cursor cursor_;
  bool is_compact_;
  // The market's messages lie all over the heap. These copies stay in the cache.
  IdTable branch_ids_, group_ids_;
  std::vector<uint32_t> first_group_ = {0}, groups_;  // A group's entry is its id's number.
  v1::CompactAssignments compact_;
  std::vector<bool> gave_choice_;  // For each seat in `compact_`.
  google::protobuf::RepeatedPtrField<v1::Assignment> assignments_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_FORMS_OUTCOME_BUILDER_H_
