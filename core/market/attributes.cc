#include "core/market/attributes.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/base/limit.h"
#include "core/base/sort.h"
#include "core/base/status_macros.h"
#include "core/base/text.h"

namespace slotmatch {
namespace {

constexpr size_t kAgent = static_cast<size_t>(Scope::kAgent);
constexpr size_t kContract = static_cast<size_t>(Scope::kContract);
constexpr size_t kBranch = static_cast<size_t>(Scope::kBranch);

Type TypeOf(const ValueView& value) {
  if (std::holds_alternative<double>(value)) return Type::kNumber;
  if (std::holds_alternative<bool>(value)) return Type::kFlag;
  return std::holds_alternative<std::monostate>(value) ? Type::kUnknown : Type::kText;
}

}  // namespace

void Attributes::Expect(const Syntax& expression) {
  expression.Walk([&](const Syntax& node) {
    if (node.op == Op::kText) Intern(node.text);
    if (node.op == Op::kAttribute) read_bare_.insert(node.text);
    if (node.op == Op::kBranchAttribute) read_of_branch_.insert(node.text);
    if (node.op == Op::kTerms || node.op == Op::kAgentId || node.op == Op::kBranchId) {
      built_in_.try_emplace(node.op);
    }
  });
}

void Attributes::AllowMissing(absl::string_view name) {
  optional_.insert(absl::AsciiStrToLower(name));
}

Attributes::Attribute* Attributes::Find(absl::string_view name, Path path) {
  if (const auto known = by_spelling_.find(name); known != by_spelling_.end()) return known->second;
  const std::string lower = absl::AsciiStrToLower(name);
  Attribute* attribute = nullptr;
  if (name.empty() || !IsPlainText(name)) {
    draft_.Reject(path(),
                  "an attribute's name must be UTF-8 without control characters, and not empty");
  } else if (IsReservedName(lower)) {
    draft_.Reject(path(),
                  absl::StrCat(Quote(name), " is reserved; give the attribute another name"));
  } else if (by_name_.size() >= max_names_ && !by_name_.contains(lower)) {
    draft_.failure = LimitError("max-attributes", max_names_, "attribute names");
  } else {
    attribute = &by_name_[lower];
    if (attribute->name.empty()) attribute->name = std::string(name);
    attribute->wanted[kAgent] = attribute->wanted[kContract] = read_bare_.contains(lower);
    attribute->wanted[kBranch] = read_of_branch_.contains(lower);
  }
  return by_spelling_[name] = attribute;
}

Column* Attributes::NewColumn(Type type, Scope scope) {
  const MarketSize& size = draft_.size;
  const size_t rows = scope == Scope::kAgent      ? size.agents
                      : scope == Scope::kContract ? size.contracts
                                                  : size.branches;
  // A column of numbers may widen to eight bytes a row.
  if (!draft_.Reserve(rows * (type == Type::kNumber ? 8 : type == Type::kFlag ? 1 : 4)))
    return nullptr;
  return draft_.data->columns
      .emplace_back(std::make_unique<Column>(type, scope, rows, draft_.execution))
      .get();
}

Column* Attributes::Open(Scope scope, size_t begin, size_t end, absl::string_view name, Type type,
                         Path path) {
  const auto at = static_cast<size_t>(scope);
  Attribute*& attribute = last_used_[at];
  if (attribute == nullptr || attribute->name != name) attribute = Find(name, path);
  if (attribute == nullptr) return nullptr;
  if (begin < attribute->rows_done[at]) {
    draft_.Reject(path(), absl::StrCat(Quote(name), " is given twice; names ignore case"));
    return nullptr;
  }
  attribute->rows_done[at] = end;
  if (type == Type::kUnknown) return nullptr;
  attribute->present[at] = true;
  if (attribute->type == Type::kUnknown) {
    attribute->type = type;
    attribute->typed_at = path();
  } else if (attribute->type != type) {
    if (!std::exchange(attribute->clashed, true)) {
      draft_.Reject(path(), absl::StrCat(Quote(name), " is ", TypeName(type), " here, but ",
                                         TypeName(attribute->type), " at ", attribute->typed_at,
                                         "; one name has one type"));
    }
    return nullptr;
  }
  if (attribute->wanted[at] && attribute->columns[at] == nullptr)
    attribute->columns[at] = NewColumn(type, scope);
  return attribute->columns[at];
}

void Attributes::Set(Scope scope, size_t row, absl::string_view name, const ValueView& value,
                     Path path) {
  Column* column = Open(scope, row, row + 1, name, TypeOf(value), path);
  if (const auto* number = std::get_if<double>(&value)) {
    if (!std::isfinite(*number)) return draft_.Reject(path(), "must be a finite number");
    if (column != nullptr) column->Set(row, *number);
  } else if (const auto* text = std::get_if<absl::string_view>(&value)) {
    if (!IsUtf8(*text)) return draft_.Reject(path(), "is not UTF-8");
    if (column != nullptr) column->Set(row, Intern(*text));
  } else if (column != nullptr) {
    column->Set(row, std::get<bool>(value));
  }
}

void Attributes::AddUnlistedRows() {
  for (const auto& column : draft_.data->columns) {
    if (column->scope() == Scope::kContract &&
        draft_.Reserve((column->size() + draft_.size.agents) * 8) && !draft_.stopped())
      column->Extend(draft_.size.agents);
  }
}

void Attributes::AddBuiltInColumns() {
  const MarketData& data = *draft_.data;
  for (auto& [op, column] : built_in_) {
    column = NewColumn(Type::kText, op == Op::kTerms     ? Scope::kContract
                                    : op == Op::kAgentId ? Scope::kAgent
                                                         : Scope::kBranch);
    if (column == nullptr) return;
    if (op == Op::kTerms && data.has_unlisted_rows) column->Extend(draft_.size.agents);
    const IdTable& ids = op == Op::kTerms     ? data.terms
                         : op == Op::kAgentId ? data.agent_ids
                                              : data.branch_ids;
    std::vector<double> interned;
    for (size_t i = 0; i < ids.size() && !draft_.stopped(); ++i) interned.push_back(Intern(ids[i]));
    for (size_t row = 0; row < column->size() && !draft_.stopped(); ++row) {
      const size_t terms = op != Op::kTerms || data.contract_terms.empty()
                               ? 0
                               : data.contract_terms[ContractIndex(row)];
      column->Set(row, interned[op == Op::kTerms ? terms : row]);
    }
  }
}

// A bare name is the contract's attribute, else its agent's.
void Attributes::FallBackOnAgents(Attribute& attribute) const {
  const Column* of_agents = attribute.columns[kAgent];
  Column* of_contracts = attribute.columns[kContract];
  if (of_agents == nullptr || of_contracts == nullptr) return;
  const auto& first = draft_.data->first_contract;
  for (AgentIndex agent(0); agent.value() < of_agents->size() && !draft_.stopped(); ++agent) {
    const double value = of_agents->At(agent.value());
    if (std::isnan(value)) continue;
    for (size_t row = first[agent].value(); row < first[agent + 1].value(); ++row) {
      if (std::isnan(of_contracts->At(row))) of_contracts->Set(row, value);
    }
    if (draft_.data->has_unlisted_rows)
      of_contracts->Set(draft_.size.contracts + agent.value(), value);
  }
}

// Codes follow the order of bytes, so that rules compare texts as they compare numbers.
void Attributes::SortTexts() {
  MarketData& data = *draft_.data;
  data.sorted_texts.resize(data.texts.size());
  std::iota(data.sorted_texts.begin(), data.sorted_texts.end(), 0);
  SortUnlessCancelled(data.sorted_texts, draft_.execution,
                      [&](uint32_t a, uint32_t b) { return data.texts[a] < data.texts[b]; });
  codes_.resize(data.texts.size());
  for (size_t code = 0; code < codes_.size(); ++code) codes_[data.sorted_texts[code]] = code;
  for (const auto& column : data.columns) {
    if (column->type() != Type::kText) continue;
    for (size_t row = 0; row < column->size() && !draft_.execution.Cancelled(); ++row) {
      const double number = column->At(row);
      if (!std::isnan(number)) column->Set(row, codes_[static_cast<size_t>(number)]);
    }
  }
}

void Attributes::Finish() {
  if (draft_.data->has_unlisted_rows) AddUnlistedRows();
  AddBuiltInColumns();
  for (auto& [name, attribute] : by_name_) FallBackOnAgents(attribute);
  SortTexts();
  for (const auto& column : draft_.data->columns) column->Measure(draft_.execution);
}

absl::Status Attributes::CheckReach(const Syntax& name, absl::string_view spelling,
                                    Reach reach) const {
  const auto refuse = [&](absl::string_view why) {
    return absl::InvalidArgumentError(absl::StrCat(Quote(spelling), " ", why));
  };
  if (reach == Reach::kAgent && name.op != Op::kAgentId) {
    const auto found = by_name_.find(name.text);
    if (name.op != Op::kAttribute || (found != by_name_.end() && found->second.present[kContract] &&
                                      !found->second.present[kAgent]))
      return refuse("is not the agent's own, and this expression reads the agent alone");
  }
  if (reach == Reach::kBranch && name.op != Op::kBranchId && name.op != Op::kBranchAttribute) {
    return refuse(
        "is not the branch's, and this expression reads the branch alone; write branch.NAME");
  }
  if (name.op != Op::kFamilySeated) return absl::OkStatus();
  if (reach == Reach::kStudy) return refuse("changes with the outcome, so a study cannot read it");
  return has_families_ ? absl::OkStatus() : refuse("needs the market's families; set families.by");
}

absl::StatusOr<const Column*> Attributes::ColumnFor(const Syntax& name, absl::string_view spelling,
                                                    Reach reach) const {
  RETURN_IF_ERROR(CheckReach(name, spelling, reach));
  if (const auto found = built_in_.find(name.op); found != built_in_.end()) return found->second;
  if (name.op == Op::kChoice || name.op == Op::kFamilySeated) return nullptr;
  const bool of_branch = name.op == Op::kBranchAttribute;
  std::string hint;
  if (const auto found = by_name_.find(name.text); found != by_name_.end()) {
    const Attribute& attribute = found->second;
    if (of_branch && attribute.present[kBranch]) return attribute.columns[kBranch];
    if (!of_branch && attribute.present[kContract] && reach != Reach::kAgent)
      return attribute.columns[kContract];
    if (!of_branch && attribute.present[kAgent]) return attribute.columns[kAgent];
    if (attribute.type != Type::kUnknown) {
      hint = absl::StrCat("; did you mean ",
                          Quote(absl::StrCat(of_branch ? "" : "branch.", attribute.name)), "?");
    }
  }
  if (draft_.size.contracts == 0 || optional_.contains(name.text) ||
      (of_branch && optional_.contains("branch." + name.text))) {
    return nullptr;
  }
  if (hint.empty()) {
    std::vector<std::string> names = {"terms", "choice", "agent.id", "branch.id"};
    names.insert(names.end(), optional_.begin(), optional_.end());
    for (const auto& [lower, attribute] : by_name_) {
      if (attribute.present[kAgent] || attribute.present[kContract])
        names.push_back(attribute.name);
      if (attribute.present[kBranch]) names.push_back("branch." + attribute.name);
    }
    std::ranges::sort(names);
    hint = DidYouMean(of_branch ? "branch." + name.text : name.text, names);
  }
  if (hint.empty()) hint = "; if nobody need have it, list it in optional_attributes";
  if (spelling.front() == '"' && !of_branch) {
    spelling = spelling.substr(1, spelling.size() - 2);
    hint += " (text goes in single quotes)";
  }
  return absl::InvalidArgumentError(absl::StrCat("unknown attribute ", Quote(spelling), hint));
}

double Attributes::CodeOf(absl::string_view text) const {
  return codes_[*draft_.data->texts.Find(text)];
}

}  // namespace slotmatch
