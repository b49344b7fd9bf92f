// Builds the columns of an AgentBlock in their smallest form.

#ifndef SLOTMATCH_CLIENT_FORMS_BLOCK_BUILDER_H_
#define SLOTMATCH_CLIENT_FORMS_BLOCK_BUILDER_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/string_view.h"
#include "slotmatch/v1/market.pb.h"

namespace slotmatch {

// Blocks stay small enough to be sent one or more to a gRPC message.
constexpr bool IsBlockFull(size_t agents, size_t contracts) {
  return agents >= 4096 || contracts >= 65536;
}

// Codes texts in order of first appearance.
class TextCoder {
 public:
  void Add(absl::string_view text);
  bool empty() const { return values_.codes().empty(); }

  // Both leave the coder empty. Terms that are all "" are left unset.
  void MoveTo(v1::TextValues& values);
  void MoveToTerms(v1::AgentBlock& block);

 private:
  v1::TextValues values_;
  absl::flat_hash_map<std::string, uint32_t> codes_;
};

// Takes values of one type, for ascending rows.
class ColumnBuilder {
 public:
  void AddNumber(uint32_t row, double number) {
    rows_.push_back(row);
    numbers_.push_back(number);
  }
  void AddFlag(uint32_t row, bool flag) {
    rows_.push_back(row);
    flags_.push_back(flag ? 1 : 0);
  }
  void AddText(uint32_t row, absl::string_view text) {
    rows_.push_back(row);
    texts_.Add(text);
  }

  // Adds the column, of `row_count` rows, unless it has no values. Leaves the builder empty.
  void MoveTo(const std::string& name, size_t row_count,
              google::protobuf::RepeatedPtrField<v1::AttributeColumn>& columns);

 private:
  std::vector<uint32_t> rows_;
  std::vector<double> numbers_;
  std::vector<uint8_t> flags_;
  TextCoder texts_;
};

}  // namespace slotmatch

#endif  // SLOTMATCH_CLIENT_FORMS_BLOCK_BUILDER_H_
