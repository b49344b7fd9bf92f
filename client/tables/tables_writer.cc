#include "client/tables/tables_writer.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <set>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "client/forms/held_seats.h"
#include "client/forms/market_forms.h"
#include "client/sheets/csv_writer.h"
#include "client/sheets/sheet_writer.h"
#include "client/tables/fragile_texts.h"
#include "client/tables/market_tables.h"
#include "client/tables/same_market.h"
#include "client/tables/settings.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch::tables {
namespace {

using google::protobuf::Value;
using Types = AttributeCatalog::Types;
using NewWriter = std::unique_ptr<SheetWriter> (*)();

class CsvWriter final : public SheetWriter {
 public:
  void Text(absl::string_view text) override {
    AppendCsvField(csv_, text);
    csv_ += ',';
  }
  void Number(double number) override { absl::StrAppend(&csv_, FormatNumber(number), ","); }
  void Flag(bool flag) override { csv_ += flag ? "TRUE," : "FALSE,"; }
  void EndRow() override { csv_.back() = '\n'; }
  absl::StatusOr<std::string> Finish() override {
    csv_.insert(0, std::string(CsvFilePrefix(csv_)));
    return std::move(csv_);
  }

 private:
  std::string csv_;
};

std::unique_ptr<SheetWriter> NewCsvWriter() { return std::make_unique<CsvWriter>(); }

// One table. It keeps its header, to know each cell's column.
class TableWriter {
 public:
  TableWriter(std::unique_ptr<SheetWriter> out, FragileTexts* fragile)
      : out_(std::move(out)), fragile_(fragile) {}

  void Start(std::vector<std::string> header, const Types& attributes = {}) {
    header_ = std::move(header);
    attributes_ = attributes;
    for (const auto& [name, kind] : attributes) header_.push_back(name);
    for (const std::string& name : header_) out_->Text(name);
    out_->EndRow();
  }

  // A cell that is a rule, or that refers to an id which is noted where it is listed.
  TableWriter& Text(absl::string_view text) {
    out_->Text(text);
    return Next();
  }
  TableWriter& Exact(absl::string_view text) {
    if (fragile_ != nullptr && !text.empty()) fragile_->Add(header_[column_], text);
    return Text(text);
  }
  TableWriter& Number(double number) {
    if (fragile_ != nullptr && !(std::abs(number) < 1e9 && number == std::trunc(number)))
      fragile_->Add(header_[column_], FormatNumber(number));
    out_->Number(number);
    return Next();
  }
  TableWriter& Flag(bool flag) {
    out_->Flag(flag);
    return Next();
  }

  void End(const ValueMap& attributes = {}) {
    const AttributeValues values = attributes_.empty() ? AttributeValues() : ValuesOf(attributes);
    for (const auto& [name, kind] : attributes_) {
      const auto found = values.find(name);
      if (found == values.end()) {
        Text("");
      } else if (kind == Value::kStringValue) {
        Exact(found->second->string_value());
      } else if (kind == Value::kNumberValue) {
        Number(found->second->number_value());
      } else {
        Flag(found->second->bool_value());
      }
    }
    out_->EndRow();
    column_ = 0;
    has_rows_ = true;
  }

  bool has_rows() const { return has_rows_; }
  absl::StatusOr<std::string> Finish() { return out_->Finish(); }

 private:
  TableWriter& Next() {
    ++column_;
    return *this;
  }

  std::unique_ptr<SheetWriter> out_;
  FragileTexts* fragile_;
  std::vector<std::string> header_;
  Types attributes_;
  size_t column_ = 0;
  bool has_rows_ = false;
};

using Writers = std::vector<TableWriter>;  // By TableKind.

void WriteAgents(const v1::Market& market, const AttributeCatalog& catalog, Writers& out) {
  out[kAgents].Start({"agent"}, catalog.agents);
  out[kApplications].Start({"agent", "choice", "branch", "terms"}, catalog.contracts);
  AgentCursor cursor(market);
  while (const v1::Agent* agent = cursor.Next()) {
    out[kAgents].Exact(agent->id()).End(agent->attributes());
    int choice = 0;
    for (const v1::Preference& each : agent->preferences())
      out[kApplications]
          .Text(agent->id())
          .Number(++choice)
          .Text(each.branch())
          .Exact(each.terms())
          .End(each.attributes());
  }
  out[kHeld].Start({"agent", "branch", "terms", "slot", "final"});
  ForEachHeldSeat(market, [&](const v1::HeldSeat& seat) {
    out[kHeld]
        .Text(seat.agent())
        .Text(seat.branch())
        .Exact(seat.terms())
        .Text(seat.slot())
        .Flag(seat.final())
        .End();
  });
  out[kDeclined].Start({"agent"});
  for (const std::string& agent : market.declined()) out[kDeclined].Text(agent).End();
}

void WriteBranches(const v1::Market& market, const AttributeCatalog& catalog, Writers& out) {
  const bool has_ties = std::ranges::any_of(market.branches(), [](const v1::Branch& branch) {
    return std::ranges::any_of(branch.slots(), [](const v1::SlotGroup& group) {
      return group.admit_ties() || group.admit_twins();
    });
  });
  std::vector<std::string> header = {"branch",   "slot",     "count",
                                     "eligible", "order_by", "unfilled_to"};
  if (has_ties) header.insert(header.end(), {"admit_ties", "admit_twins"});
  out[kSlots].Start(header);
  out[kBranches].Start({"branch"}, catalog.branches);
  out[kMinimums].Start({"branch", "slot", "minimum", "count", "eligible"});
  for (const v1::Branch& branch : market.branches()) {
    out[kBranches].Exact(branch.id()).End(branch.attributes());
    for (int g = 0; g < branch.slots_size(); ++g) {
      const v1::SlotGroup& group = branch.slots(g);
      out[kSlots]
          .Text(branch.id())
          .Exact(group.id())
          .Number(group.count())
          .Text(group.eligible())
          .Text(group.order_by())
          .Text(group.unfilled_to());
      if (has_ties) out[kSlots].Flag(group.admit_ties()).Flag(group.admit_twins());
      out[kSlots].End();
      for (const v1::Minimum& minimum : group.minimums())
        out[kMinimums]
            .Text(branch.id())
            .Text(SlotId(branch, g))
            .Text(minimum.id())
            .Number(minimum.count())
            .Text(minimum.eligible())
            .End();
    }
  }
  out[kPools].Start({"pool", "branch", "count", "order_by"});
  for (const v1::Pool& pool : market.pools()) {
    for (int b = 0; b < std::max(pool.branches_size(), 1); ++b)
      out[kPools]
          .Exact(pool.id())
          .Text(b < pool.branches_size() ? pool.branches(b) : "")
          .Number(pool.count())
          .Text(pool.order_by())
          .End();
  }
}

void WriteRankings(const v1::Market& market, TableWriter& out) {
  const bool has_pools = std::ranges::any_of(market.pools(), &v1::Pool::has_ranking);
  std::vector<std::string> header = {"branch", "slot", "rank", "agent", "terms"};
  if (has_pools) header.insert(header.begin(), "pool");
  out.Start(header);
  const auto write = [&](const std::string& pool, const std::string& branch,
                         const std::string& slot, const v1::Ranking& ranking) {
    // A ranking of nobody has one row, with no agent.
    for (int i = 0; i < std::max(ranking.contracts_size(), 1); ++i) {
      const v1::RankedContract& contract = i < ranking.contracts_size()
                                               ? ranking.contracts(i)
                                               : v1::RankedContract::default_instance();
      if (has_pools) out.Text(pool);
      out.Text(branch)
          .Text(slot)
          .Number(i + 1)
          .Text(contract.agent())
          .Exact(contract.terms())
          .End();
    }
  };
  for (const v1::Branch& branch : market.branches()) {
    for (int g = 0; g < branch.slots_size(); ++g) {
      if (branch.slots(g).has_ranking())
        write("", branch.id(), SlotId(branch, g), branch.slots(g).ranking());
    }
  }
  for (const v1::Pool& pool : market.pools()) {
    if (pool.has_ranking()) write(pool.id(), "", "", pool.ranking());
  }
}

absl::StatusOr<std::string> WriteSettings(const v1::Market& market, const AttributeCatalog& catalog,
                                          const Types& declared, const FragileTexts& fragile,
                                          NewWriter new_writer) {
  TableWriter out(new_writer(), nullptr);
  const auto write = [&](absl::string_view name, absl::string_view value) {
    out.Text(name).Text(value).End();
  };
  out.Start({"setting", "value"});
  write("seed", market.lottery().seed());
  write("per_branch", market.lottery().per_branch() ? "yes" : "no");
  if (market.lottery().per_family()) write("per_family", "yes");
  if (market.has_fallback()) write("fallback", "yes");
  v1::Market policy = WithoutAgents(market);
  for (const RuleSetting& rule : RuleSettings()) {
    if (!rule.in(policy).empty()) write(rule.name, rule.in(policy));
  }
  for (const std::string& name : catalog.optional) write("optional_attribute", name);
  if (std::ranges::any_of(declared,
                          [](const auto& each) { return each.second == Value::kNumberValue; }))
    write("decimal", ".");
  for (const auto& [name, kind] : declared) {
    write(DeclarationOf(kind == Value::kNumberValue ? ValueType::kNumber
                        : kind == Value::kBoolValue ? ValueType::kFlag
                                                    : ValueType::kText),
          name);
  }
  for (const auto& [name, value] : fragile.Settings()) write(name, value);
  return out.Finish();
}

// Declares only the columns' types that it must: a declaration turns off some of the care that a
// column gets once people have edited it. `reopen` may keep what it is given.
absl::Status WriteLosslessly(
    const v1::Market& market, NewWriter new_writer,
    absl::FunctionRef<absl::StatusOr<TableSet>(NamedParts& sheets, const Writers& writers)>
        reopen) {
  const AttributeCatalog catalog(market);
  FragileTexts fragile;
  const bool is_csv = new_writer == NewCsvWriter;  // A workbook's cells say that they are text.
  if (is_csv) fragile.Add("seed", market.lottery().seed());
  Writers writers;
  for (size_t kind = 0; kind < kTableNames.size(); ++kind)
    writers.emplace_back(new_writer(), is_csv ? &fragile : nullptr);
  WriteAgents(market, catalog, writers);
  WriteBranches(market, catalog, writers);
  WriteRankings(market, writers[kRankings]);
  NamedParts sheets;
  for (size_t kind = 0; kind < writers.size(); ++kind) {
    ASSIGN_OR_RETURN(std::string content, writers[kind].Finish());
    sheets.emplace_back(kTableNames[kind], std::move(content));
  }

  Types all = catalog.agents, declared;
  all.insert(catalog.contracts.begin(), catalog.contracts.end());
  // Where a rule reads only one of two columns of a name, the other has no say in its type.
  for (const auto& each : catalog.branches) {
    if (!all.insert(each).second && each.second == Value::kStringValue) declared.insert(each);
  }
  for (int attempt = 0;; ++attempt) {
    ASSIGN_OR_RETURN(sheets[kSettings].second,
                     WriteSettings(market, catalog, declared, fragile, new_writer));
    ASSIGN_OR_RETURN(TableSet set, reopen(sheets, writers));
    const absl::StatusOr<MarketFile> file = ReadTables(std::move(set), {.keep_unused = true});
    std::set<std::string> changed;
    absl::Status status =
        file.ok()
            ? SameMarket(market, file->market, changed)
            : absl::InvalidArgumentError(absl::StrCat(
                  "this market, which would be refused on reading:\n", file.status().message()));
    for (size_t i = 0; file.ok() && i < file->account.sources.size(); ++i) {
      for (const Account::Column& column : file->account.sources[i].columns) {
        if (column.suspect) changed.insert(column.header);
      }
    }
    const size_t before = declared.size();
    for (const auto& each : all) {
      if (changed.contains(each.first) || (!status.ok() && (changed.empty() || attempt > 0)))
        declared.insert(each);
    }
    if (declared.size() == before) return status;
  }
}

}  // namespace

bool IsNeedless(size_t kind, const std::string& csv) {
  return kind > kSettings && csv.find('\n') + 1 == csv.size();
}

absl::StatusOr<NamedParts> MarketToCsv(const v1::Market& market) {
  NamedParts files;
  RETURN_IF_ERROR(WriteLosslessly(market, NewCsvWriter, [&](NamedParts& sheets, const Writers&) {
    // The large tables are moved once; only the settings differ from one attempt to the next.
    if (files.empty()) {
      for (auto& [name, csv] : sheets) files.emplace_back(name + ".csv", std::move(csv));
    } else {
      files[kSettings].second = sheets[kSettings].second;
    }
    TableSet set;
    for (const auto& file : files)
      set.AddFile(file.first, [&file] { return Bytes{file.second}; }, "");
    return set;
  }));
  return files;
}

absl::StatusOr<std::string> MarketToWorkbook(const v1::Market& market) {
  std::string bytes;
  RETURN_IF_ERROR(
      WriteLosslessly(market, NewWorksheetWriter,
                      [&](NamedParts& sheets, const Writers& writers) -> absl::StatusOr<TableSet> {
                        NamedParts needed;
                        for (size_t kind = 0; kind < sheets.size(); ++kind) {
                          if (kind <= kSettings || writers[kind].has_rows())
                            needed.push_back(sheets[kind]);
                        }
                        ASSIGN_OR_RETURN(bytes, PackWorkbook(std::move(needed)));
                        return OpenWorkbook({bytes}, "the workbook");
                      }));
  return bytes;
}

}  // namespace slotmatch::tables
