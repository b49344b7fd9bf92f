#include "client/messages/json_market.h"

#include <bit>
#include <deque>
#include <future>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "client/forms/block_builder.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "core/rules/syntax.h"
#include "protocol/json/reader.h"
#include "protocol/wire_fields.h"

namespace slotmatch {
namespace {

// Turns serialized agents, as the JSON reader writes them, into blocks. A method that returns false
// has met something that only rows can hold. That includes any field that it does not know.
class RowsToBlocks {
 public:
  bool Add(absl::string_view agent) {
    absl::string_view id;
    const size_t contracts = branches_.size();
    for (WireField field; TakeField(agent, field);) {
      if (field.number == v1::Agent::kIdFieldNumber) {
        id = field.payload;
      } else if (field.number == v1::Agent::kAttributesFieldNumber) {
        if (!AddAttribute(field.payload, false, block_.ids_size())) return false;
      } else if (field.number != v1::Agent::kPreferencesFieldNumber ||
                 !AddPreference(field.payload)) {
        return false;
      }
    }
    block_.add_ids(id.data(), id.size());
    block_.add_preference_counts(branches_.size() - contracts);
    if (IsBlockFull(block_.ids_size(), branches_.size())) EndBlock();
    return true;
  }

  // `market` has all but the agents. Its branches may have come after them in the text.
  bool MoveTo(v1::Market& market) {
    if (block_.ids_size() > 0) EndBlock();
    if (blocks_.empty()) return true;
    if (!market.agent_blocks().empty()) return false;
    constexpr uint32_t kUnknown = UINT32_MAX;
    std::vector<uint32_t> positions(branch_codes_.size(), kUnknown);
    for (int b = market.branches_size() - 1; b >= 0; --b) {
      if (const auto code = branch_codes_.find(market.branches(b).id());
          code != branch_codes_.end())
        positions[code->second] = b;
    }
    if (std::ranges::find(positions, kUnknown) != positions.end()) return false;
    for (v1::AgentBlock& block : blocks_) {
      for (uint32_t& branch : *block.mutable_branches()) branch = positions[branch];
    }
    market.mutable_agent_blocks()->Swap(&blocks_);
    return true;
  }

 private:
  using Value = google::protobuf::Value;

  struct Attribute {
    std::string name;
    uint32_t kind = Value::kNullValueFieldNumber;
    // Each is of agents, and then of contracts.
    bool mentioned[2] = {};
    ColumnBuilder columns[2];
  };

  bool AddPreference(absl::string_view preference) {
    absl::string_view branch, terms;
    for (WireField field; TakeField(preference, field);) {
      if (field.number == v1::Preference::kBranchFieldNumber) {
        branch = field.payload;
      } else if (field.number == v1::Preference::kTermsFieldNumber) {
        terms = field.payload;
      } else if (field.number != v1::Preference::kAttributesFieldNumber ||
                 !AddAttribute(field.payload, true, branches_.size())) {
        return false;
      }
    }
    branches_.push_back(branch_codes_.try_emplace(branch, branch_codes_.size()).first->second);
    if (terms.empty()) return true;
    PadTerms(branches_.size() - 1);
    terms_.Add(terms);
    ++terms_count_;
    return IsPlainText(terms);
  }

  void PadTerms(size_t count) {
    for (; terms_count_ < count; ++terms_count_) terms_.Add("");
  }

  bool AddAttribute(absl::string_view entry, bool of_contract, uint32_t row) {
    WireField key, wrapper, value;
    if (!TakeField(entry, key) || !TakeField(entry, wrapper) || !TakeField(wrapper.payload, value))
      return false;
    Attribute* attribute = Find(key.payload);
    if (attribute == nullptr) return false;
    attribute->mentioned[of_contract] = true;
    if (value.number == Value::kNullValueFieldNumber) return true;
    const uint32_t kind = std::exchange(attribute->kind, value.number);
    if (kind != value.number && kind != Value::kNullValueFieldNumber) return false;
    ColumnBuilder& column = attribute->columns[of_contract];
    if (value.number == Value::kNumberValueFieldNumber) {
      column.AddNumber(row, std::bit_cast<double>(value.integer));
    } else if (value.number == Value::kBoolValueFieldNumber) {
      column.AddFlag(row, value.integer != 0);
    } else {
      column.AddText(row, value.payload);
    }
    return true;
  }

  // Null for a bad name or a second spelling, and once there are so many that blocks would be
  // sparse.
  Attribute* Find(absl::string_view name) {
    constexpr size_t kMostNames = 1000;
    if (last_ != nullptr && last_->name == name) return last_;
    if (const auto found = by_name_.find(name); found != by_name_.end())
      return last_ = found->second;
    const std::string lower = absl::AsciiStrToLower(name);
    if (name.empty() || !IsPlainText(name) || IsReservedName(lower) ||
        attributes_.size() == kMostNames || !lower_names_.insert(lower).second)
      return nullptr;
    last_ = &attributes_.emplace_back();
    last_->name = std::string(name);
    return by_name_[last_->name] = last_;
  }

  void EndBlock() {
    for (Attribute& attribute : attributes_) {
      for (const bool of_contract : {false, true}) {
        if (!std::exchange(attribute.mentioned[of_contract], false)) continue;
        auto& columns = of_contract ? *block_.mutable_contract_attributes()
                                    : *block_.mutable_agent_attributes();
        const int before = columns.size();
        attribute.columns[of_contract].MoveTo(
            attribute.name, of_contract ? branches_.size() : block_.ids_size(), columns);
        // A name that is only ever null is kept, as it is in rows.
        if (columns.size() == before) columns.Add()->set_name(attribute.name);
      }
    }
    if (terms_count_ > 0) {
      PadTerms(branches_.size());
      terms_.MoveToTerms(block_);
      terms_count_ = 0;
    }
    block_.mutable_branches()->Add(branches_.begin(), branches_.end());
    branches_.clear();
    blocks_.Add()->Swap(&block_);
  }

  google::protobuf::RepeatedPtrField<v1::AgentBlock> blocks_;
  v1::AgentBlock block_;
  std::vector<uint32_t> branches_;  // Of the open block, as `branch_codes_` has them.
  absl::flat_hash_map<std::string, uint32_t> branch_codes_;
  TextCoder terms_;
  size_t terms_count_ = 0;
  std::deque<Attribute> attributes_;
  absl::flat_hash_map<absl::string_view, Attribute*> by_name_;
  absl::flat_hash_set<std::string> lower_names_;
  Attribute* last_ = nullptr;
};

// Builds blocks from one batch of agents on another thread, while the next batch is read.
class AgentBatches {
 public:
  bool Add(absl::string_view agent) {
    constexpr size_t kBatchBytes = size_t{1} << 20;
    filling_.bytes.append(agent.data(), agent.size());
    filling_.sizes.push_back(agent.size());
    return filling_.bytes.size() < kBatchBytes || Hand();
  }

  bool MoveTo(v1::Market& market) { return Hand() && building_.get() && blocks_.MoveTo(market); }

 private:
  struct Batch {
    std::string bytes;
    std::vector<size_t> sizes;
  };

  bool Hand() {
    if (building_.valid() && !building_.get()) return false;
    std::swap(filling_, full_);
    filling_.bytes.clear();
    filling_.sizes.clear();
    // Deferred, if no thread can be started.
    building_ = std::async(std::launch::async | std::launch::deferred, [this] {
      const char* at = full_.bytes.data();
      return std::ranges::all_of(full_.sizes, [&](size_t size) {
        return blocks_.Add({std::exchange(at, at + size), size});
      });
    });
    return true;
  }

  RowsToBlocks blocks_;
  Batch filling_, full_;
  std::future<bool> building_;  // Last, since its destructor waits for the work on the others.
};

}  // namespace

absl::StatusOr<RowPaths> ParseJsonIntoColumns(absl::string_view text, absl::string_view name,
                                              v1::Market& market) {
  {
    AgentBatches batches;
    absl::Status status =
        ParseJson(text, name, market,
                  {v1::Market::descriptor()->FindFieldByNumber(v1::Market::kAgentsFieldNumber),
                   [&](absl::string_view agent) { return batches.Add(agent); }});
    if (!status.ok() && !absl::IsAborted(status)) return status;
    const bool had_blocks = !market.agent_blocks().empty();
    if (status.ok() && batches.MoveTo(market)) return had_blocks ? RowPaths() : RowPaths(market);
  }
  market.Clear();
  RETURN_IF_ERROR(ParseJson(text, name, market));
  return RowPaths();
}

}  // namespace slotmatch
