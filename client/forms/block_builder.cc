#include "client/forms/block_builder.h"

#include <algorithm>
#include <cmath>

namespace slotmatch {

void TextCoder::Add(absl::string_view text) {
  const auto [found, added] = codes_.try_emplace(text, codes_.size());
  if (added) values_.add_dictionary(text.data(), text.size());
  values_.add_codes(found->second);
}

void TextCoder::MoveTo(v1::TextValues& values) {
  values.Swap(&values_);
  values_.Clear();
  codes_.clear();
}

void TextCoder::MoveToTerms(v1::AgentBlock& block) {
  const bool blank = codes_.size() == codes_.count("");
  MoveTo(*block.mutable_terms());
  if (blank) block.clear_terms();
}

void ColumnBuilder::MoveTo(const std::string& name, size_t row_count,
                           google::protobuf::RepeatedPtrField<v1::AttributeColumn>& columns) {
  if (rows_.empty()) return;
  v1::AttributeColumn& column = *columns.Add();
  column.set_name(name);
  if (rows_.size() < row_count) column.mutable_rows()->Add(rows_.begin(), rows_.end());
  const auto is_integer = [](double number) {
    return std::abs(number) <= INT32_MAX && number == static_cast<int32_t>(number);
  };
  if (std::all_of(numbers_.begin(), numbers_.end(), is_integer)) {
    column.mutable_integers()->Add(numbers_.begin(), numbers_.end());
  } else {
    column.mutable_numbers()->Add(numbers_.begin(), numbers_.end());
  }
  column.mutable_flags()->Add(flags_.begin(), flags_.end());
  if (!texts_.empty()) texts_.MoveTo(*column.mutable_texts());
  rows_.clear();
  numbers_.clear();
  flags_.clear();
}

}  // namespace slotmatch
