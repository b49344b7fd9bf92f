#include "server/wire/scan.h"

#include <algorithm>
#include <array>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"
#include "protocol/wire_fields.h"
#include "server/service/methods.h"
#include "slotmatch/v1/market.pb.h"
#include "slotmatch/v1/outcome.pb.h"

namespace slotmatch {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;

// What the scan needs to know about a message's fields, by number.
struct FieldShape;
using Shape = std::vector<FieldShape>;
struct FieldShape {
  const FieldDescriptor* descriptor = nullptr;
  const Shape* message = nullptr;
  WireField::Type type = WireField::kVarint;
  bool packable = false, is_row_agent = false, is_block = false;
  uint32_t cost = 0;  // Bytes for each value, beside a text's own.
  size_t MarketSize::* counts = nullptr;
};
using Shapes = absl::node_hash_map<const Descriptor*, Shape>;

size_t MarketSize::* CounterOf(const FieldDescriptor& field) {
  const auto is = [&](const Descriptor* type, absl::string_view name) {
    return field.containing_type() == type && field.name() == name;
  };
  if (is(v1::Market::descriptor(), "agents") || is(v1::AgentBlock::descriptor(), "ids"))
    return &MarketSize::agents;
  if (is(v1::Agent::descriptor(), "preferences") || is(v1::AgentBlock::descriptor(), "branches"))
    return &MarketSize::contracts;
  if (is(v1::Market::descriptor(), "branches")) return &MarketSize::branches;
  return is(v1::Branch::descriptor(), "slots") ? &MarketSize::groups : nullptr;
}

const Shape& AddShape(const Descriptor& type, Shapes& shapes) {
  const auto [entry, is_new] = shapes.try_emplace(&type);
  Shape& shape = entry->second;
  for (int i = 0; is_new && i < type.field_count(); ++i) {
    const FieldDescriptor& field = *type.field(i);
    FieldShape each{
        .descriptor = &field, .packable = field.is_packable(), .counts = CounterOf(field)};
    // Lists grow by doubling, and the decoder keeps views of a market's texts and columns.
    if (const Descriptor* message = field.message_type()) {
      each.type = WireField::kBytes;
      each.message = &AddShape(*message, shapes);
      each.is_row_agent = message == v1::Agent::descriptor();
      each.is_block = message == v1::AgentBlock::descriptor();
      each.cost = each.is_row_agent || each.is_block ? 4 * sizeof(absl::string_view)
                  : field.is_map()                   ? 200
                                   : 32 + (message == v1::Assignment::descriptor() ? 1 : 2) *
                                              google::protobuf::MessageFactory::generated_factory()
                                                  ->GetPrototype(message)
                                                  ->SpaceUsedLong();
    } else if (field.type() == FieldDescriptor::TYPE_STRING) {
      each.type = WireField::kBytes;
      each.cost = field.is_repeated() ? 88 : 56;
    } else {
      const bool is_double = field.type() == FieldDescriptor::TYPE_DOUBLE;
      each.type = is_double ? WireField::kFixed64 : WireField::kVarint;
      // An arena also keeps the arrays that a list has outgrown.
      each.cost = is_double ? 32 : field.type() == FieldDescriptor::TYPE_BOOL ? 4 : 16;
    }
    shape.resize(std::max<size_t>(shape.size(), field.number() + 1));
    shape[field.number()] = each;
  }
  return shape;
}

const Shape& ShapeOf(const Descriptor& type) {
  static const Shapes* const shapes = [] {
    auto* all = new Shapes;
    for (const Method& method : Methods()) AddShape(*method.request.GetDescriptor(), *all);
    return all;
  }();
  return shapes->at(&type);
}

// Each varint ends in its only byte below 0x80.
size_t CountVarints(absl::string_view bytes) {
  constexpr uint64_t kLowBits = 0x0101010101010101;
  size_t continued = 0, at = 0;
  for (uint64_t word = 0; at + 8 <= bytes.size(); at += 8) {
    std::memcpy(&word, bytes.data() + at, 8);
    continued += (word >> 7 & kLowBits) * kLowBits >> 56;
  }
  for (; at < bytes.size(); ++at) continued += static_cast<uint8_t>(bytes[at]) >> 7;
  return bytes.size() - continued;
}

// A field on the way from a request to a fault.
struct Step {
  const FieldDescriptor* descriptor;
  const char* start;
  absl::string_view payload;
};

// How many values of the last step's field come before it. Protobuf merges every occurrence of the
// steps above it, such as the market in each piece of a stream.
size_t CountBefore(absl::string_view bytes, std::span<const Step> steps) {
  size_t count = 0;
  for (WireField field; bytes.begin() < steps.back().start && TakeField(bytes, field);) {
    if (std::cmp_equal(field.number, steps[0].descriptor->number()))
      count += steps.size() == 1 ? 1 : CountBefore(field.payload, steps.subspan(1));
  }
  return count;
}

std::string PathOf(absl::string_view request, std::span<const Step> steps) {
  std::string path;
  absl::string_view owner = request;  // Or the last element of a list on the way.
  for (size_t i = 0, first = 0; i < steps.size(); ++i) {
    absl::StrAppend(&path, i == 0 ? "" : ".", steps[i].descriptor->name());
    if (!steps[i].descriptor->is_repeated()) continue;
    absl::StrAppend(&path, "[", CountBefore(owner, steps.subspan(first, i + 1 - first)), "]");
    owner = steps[i].payload;
    first = i + 1;
  }
  return steps.empty() ? "request" : path;
}

class Scanner {
 public:
  explicit Scanner(const Call& call) : call_(call) {}

  absl::StatusOr<Scanned> Run(absl::string_view bytes, const Shape& shape) {
    if (Scan(bytes, shape, 0) && WithinLimits())
      return Scanned{cost_ + largest_block_, agent_bytes_, largest_block_, sizes_};
    return status_.ok() ? FieldError(PathOf(bytes, steps_), fault_) : status_;
  }

  absl::StatusOr<LiftedAgents> Run(std::span<const absl::string_view> blocks) {
    const FieldShape& known =
        ShapeOf(*v1::Market::descriptor())[v1::Market::kAgentBlocksFieldNumber];
    for (const absl::string_view block : blocks) {
      if (!ScanValue({.type = WireField::kBytes, .payload = block}, known, 1))
        return status_.ok() ? FieldError("market.agent_blocks", fault_) : status_;
    }
    return LiftedAgents{.blocks = {blocks.begin(), blocks.end()},
                        .agents = sizes_[0].agents,
                        .contracts = sizes_[0].contracts,
                        .block_bytes = largest_block_};
  }

 private:
  bool Fail(std::string fault) {
    fault_ = std::move(fault);
    return false;
  }

  bool WithinLimits() {
    status_ = call_.execution.Check();
    for (const MarketSize& size : sizes_) status_.Update(call_.limits.Check(size));
    return status_.ok();
  }

  bool Scan(absl::string_view bytes, const Shape& shape, int depth) {
    constexpr int kDeepest = 12;
    if (depth > kDeepest) return Fail("is nested too deeply");
    for (WireField field; !bytes.empty();) {
      const char* start = bytes.begin();
      if (!TakeField(bytes, field)) return Fail("is not valid Protobuf");
      if (field.number >= shape.size() || shape[field.number].descriptor == nullptr) {
        return Fail(absl::StrCat("has field number ", field.number,
                                 ", which this server does not know; is the client newer?"));
      }
      if (++fields_ % 16384 == 0 && !WithinLimits()) return false;
      if (depth == 0) market_ = (field.number - 1) % sizes_.size();
      const FieldShape& known = shape[field.number];
      if (ScanValue(field, known, depth)) continue;
      steps_.insert(steps_.begin(), {known.descriptor, start, field.payload});
      return false;
    }
    return true;
  }

  bool ScanValue(const WireField& field, const FieldShape& known, int depth) {
    size_t values = 1;
    if (known.packable && field.type == WireField::kBytes) {
      values = known.type == WireField::kFixed64 ? field.payload.size() / 8
                                                 : CountVarints(field.payload);
    } else if (field.type != known.type) {
      return Fail("has the wrong wire type");
    } else if (known.is_row_agent) {
      const size_t before = cost_;
      if (!Scan(field.payload, *known.message, depth + 1)) return false;
      // A view of it, and at worst each of its texts in a table that grows.
      cost_ = before + 8 * field.payload.size();
      agent_bytes_ += field.payload.size();
    } else if (known.is_block) {
      const size_t before = cost_;
      kept_texts_ = 0;
      if (!Scan(field.payload, *known.message, depth + 1)) return false;
      // A thread decodes one block at a time, and only its texts outlast it.
      largest_block_ = std::max(largest_block_, cost_ - before);
      cost_ = before + kept_texts_;
      agent_bytes_ += field.payload.size();
    } else if (known.message != nullptr) {
      if (!Scan(field.payload, *known.message, depth + 1)) return false;
    } else if (known.type == WireField::kBytes) {
      if (!IsUtf8(field.payload)) return Fail("is not UTF-8");
      cost_ += 3 * field.payload.size();  // Decoded, and copied into a table that grows.
      // The builder reserves for the ids' table itself.
      kept_texts_ += 3 * field.payload.size() + (known.counts == nullptr ? known.cost : 0);
    }
    cost_ += values * known.cost;
    if (known.counts != nullptr) sizes_[market_].*known.counts += values;
    return true;
  }

  const Call& call_;
  std::array<MarketSize, 2> sizes_;
  size_t market_ = 0, fields_ = 0, cost_ = 0;
  size_t agent_bytes_ = 0, largest_block_ = 0, kept_texts_ = 0;
  absl::Status status_;
  std::vector<Step> steps_;
  std::string fault_;
};

}  // namespace

absl::StatusOr<Scanned> ScanRequest(absl::string_view bytes, const Descriptor& type,
                                    const Call& call) {
  return Scanner(call).Run(bytes, ShapeOf(type));
}

absl::StatusOr<LiftedAgents> ScanBlocks(std::span<const absl::string_view> blocks,
                                        const Call& call) {
  return Scanner(call).Run(blocks);
}

}  // namespace slotmatch
