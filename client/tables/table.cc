#include "client/tables/table.h"

#include <algorithm>

#include "core/base/prefetch.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

// Past this many entries a column is mostly distinct values, and an index would only miss the
// cache.
constexpr uint32_t kMostIndexed = 1 << 18;

}  // namespace

Column::Column(Heading heading) : heading(std::move(heading)) {
  inline_integers_ = this->heading.is_attribute || this->heading.numeric;
  Enter("", false);
}

void Column::AddId(absl::string_view cell) {
  const TextIndex& ids = *heading.ids;
  // Tables are mostly in the order of the ids, and then no look-up is needed.
  if (waiting_.empty()) {
    for (uint32_t id = latest_; id <= latest_ + 1 && id < ids.size(); ++id) {
      if (!SameBytes(ids[id], cell)) continue;
      latest_ = id;
      return codes.push_back(kInteger | id);
    }
  }
  Wait(cell);
}

void Column::AddShortLater(absl::string_view cell) {
  PrefetchLine(LineOf(BytesOf(cell)));
  Wait(cell);
}

void Column::Wait(absl::string_view cell) {
  waiting_text_.append(cell.data(), cell.size());
  waiting_.emplace_back(codes.size(), waiting_text_.size());
  codes.push_back(kBlank);
  if (waiting_.size() == TextIndex::kBatch) Finish();
}

void Column::EnterWaiting() {
  absl::string_view texts[TextIndex::kBatch];
  uint32_t numbers[TextIndex::kBatch];
  for (size_t i = 0, begin = 0; i < waiting_.size(); begin = waiting_[i++].second)
    texts[i] = {waiting_text_.data() + begin, waiting_[i].second - begin};
  if (heading.ids == nullptr) {
    for (size_t i = 0; i < waiting_.size(); ++i)
      codes[waiting_[i].first] = EnterShort(texts[i], false);
  } else {
    heading.ids->FindEach({texts, waiting_.size()}, numbers);
    for (size_t i = 0; i < waiting_.size(); ++i)
      codes[waiting_[i].first] =
          numbers[i] == kNone ? Enter(texts[i], false) : kInteger | (latest_ = numbers[i]);
  }
  waiting_.clear();
  waiting_text_.clear();
}

uint32_t Column::Enter(absl::string_view cell, bool is_number) {
  uint32_t entry = kNone;
  if (entries() < kMostIndexed) {
    entry = texts_.Intern(cell);
  } else if (credit_ > 0) {
    entry = texts_.Find(cell);
    credit_ += entry == kNone ? -1 : 1;
  }
  if (entry == kNone || (entry < is_number_.size() && this->is_number(entry) != is_number)) {
    entry = texts_.Append(cell);
  }
  if (entry == is_number_.size()) is_number_.push_back(is_number ? 1 : 0);
  return entry;
}

// They are worth more room only where texts recur, as many branches' ids do.
void Column::GrowShortcuts() {
  if (entries() < kMostIndexed && size_t{2} * entries() > shortcuts_.size() &&
      codes.size() > size_t{8} * entries())
    shortcuts_.assign(4 * shortcuts_.size(), {});
}

void Column::Append(const Column& more) {
  std::vector<uint32_t> renumbered(more.entries(), kBlank);
  for (uint32_t entry = 1; entry < more.entries(); ++entry)
    renumbered[entry] = Enter(more.text(entry), more.is_number(entry));
  const size_t first = codes.size();
  codes.resize(first + more.codes.size());
  std::ranges::transform(more.codes, codes.begin() + first, [&](uint32_t code) {
    return (code & kInteger) != 0 ? code : renumbered[code];
  });
}

void Column::SpellIntegers() {
  for (uint32_t& code : codes) {
    if ((code & kInteger) != 0) code = Enter(absl::AlphaNum(code & ~kInteger).Piece(), false);
  }
}

size_t Column::Rewrite(absl::FunctionRef<std::optional<std::string>(absl::string_view)> change) {
  Column rewritten(heading);
  size_t changed = 0;
  for (size_t row = 0; row < codes.size(); ++row) {
    const std::string text = Spell(row);
    const std::optional<std::string> other = text.empty() ? std::nullopt : change(text);
    changed += other.has_value();
    rewritten.Add(other ? *other : text, IsNumberAt(row));
  }
  rewritten.Finish();
  if (changed > 0) *this = std::move(rewritten);
  return changed;
}

std::string Column::Spell(size_t row) const {
  const uint32_t code = codes[row];
  if ((code & kInteger) == 0) return std::string(text(code));
  return heading.ids != nullptr ? std::string((*heading.ids)[code & ~kInteger])
                                : absl::StrCat(code & ~kInteger);
}

bool Column::HasText(absl::string_view wanted) const {
  for (uint32_t entry = 1; entry < entries(); ++entry) {
    if (text(entry) == wanted) return true;
  }
  if (wanted.empty() || (heading.ids == nullptr && !inline_integers_)) return false;
  const uint32_t value = heading.ids != nullptr ? heading.ids->Find(wanted) : SmallInteger(wanted);
  return value != kNone && std::ranges::find(codes, kInteger | value) != codes.end();
}

Column* Table::Find(absl::string_view role) {
  for (Column& column : columns) {
    if (!column.heading.is_attribute && column.heading.name == role) return &column;
  }
  return nullptr;
}

uint64_t Table::RowNumber(size_t row) const {
  const auto jump = std::upper_bound(jumps.begin(), jumps.end(), std::pair(row, UINT64_MAX)) - 1;
  return jump->second + (row - jump->first);
}

std::string Table::Place(size_t row) const { return absl::StrCat(name, ", row ", RowNumber(row)); }

std::string Table::Place(size_t row, const Column& column) const {
  if (place_of) return place_of(row);
  return absl::StrCat(Place(row), ", column ", Quote(column.heading.text));
}

std::string Table::Place(const Column& column) const {
  return place_of ? name : absl::StrCat(name, ", column ", Quote(column.heading.text));
}

void Table::Skip(absl::string_view reason, uint64_t number, uint64_t count) {
  for (Account::Rows& rows : skipped) {
    if (rows.reason != reason) continue;
    rows.first = std::min(rows.first, number);
    rows.count += count;
    return;
  }
  skipped.push_back({std::string(reason), number, count});
}

void Table::SetAside(absl::string_view reason, size_t row) {
  Skip(reason, RowNumber(row));
  ++set_aside;
}

void Table::DropLastRow(absl::string_view reason) {
  Skip(reason, RowNumber(size() - 1));
  for (Column& column : columns) column.codes.pop_back();
  if (jumps.back().first == size()) jumps.pop_back();
}

void Table::DropRows(const std::vector<bool>& dropped, absl::string_view reason) {
  if (std::ranges::find(dropped, true) == dropped.end()) return;
  std::vector<std::pair<size_t, uint64_t>> kept_jumps;
  uint64_t next = 0;
  for (size_t row = 0, kept = 0; row < dropped.size(); ++row) {
    const uint64_t number = RowNumber(row);
    if (dropped[row]) {
      Skip(reason, number);
      continue;
    }
    if (number != next) kept_jumps.emplace_back(kept, number);
    next = number + 1;
    ++kept;
  }
  jumps = std::move(kept_jumps);
  // Built anew, so that no text of a dropped row has a say in a column's type.
  for (Column& column : columns) {
    Column kept(column.heading);
    for (size_t row = 0; row < dropped.size(); ++row) {
      if (!dropped[row]) kept.Add(column.Spell(row), column.IsNumberAt(row));
    }
    kept.Finish();
    column = std::move(kept);
  }
}

}  // namespace slotmatch::tables
