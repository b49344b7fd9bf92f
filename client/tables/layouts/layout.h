// The ways in which a table can hold the agents' lists. Each is one file here, which says how well
// a table fits it and reads the lists, and one line in layout.cc.

#ifndef SLOTMATCH_CLIENT_TABLES_LAYOUTS_LAYOUT_H_
#define SLOTMATCH_CLIENT_TABLES_LAYOUTS_LAYOUT_H_

#include <optional>
#include <string>
#include <vector>

#include "client/tables/draft.h"
#include "client/tables/id_finder.h"

namespace slotmatch::tables {

// How well a table fits a layout. The best wins, and a tie is refused.
enum class Evidence {
  kNone,
  kWeak,     // It could be read so.
  kContent,  // The cells are as the layout has them.
  kWords,    // The header says so.
};

struct Recognition {
  Evidence evidence = Evidence::kNone;
  Header header;  // With the layout's columns named.
  // Said if this reading wins, unless --layout chose it.
  std::string warning, refusal;
};

struct Layout {
  const char* flag;  // Its name for --layout.
  const char* description;
  bool row_for_each_agent;
  Recognition (*recognise)(Source& source, const Draft& draft, const IdFinder& branches);
  // Fills `draft.contracts`, by agent but not yet by choice. `agents` has each row's.
  void (*read)(Table& table, const RowValues& agents, Draft& draft);
};

extern const Layout kRowsLayout, kChoicesLayout, kRanksLayout, kRatingsLayout, kListLayout;

struct ChosenLayout {
  const Layout* layout = nullptr;  // Null if none fits.
  Recognition recognition;
};

ChosenLayout ChooseLayout(Source& source, const Draft& draft);

// For the layouts: the spec of a table with a row for each agent.
TableSpec AgentsSpec(const Draft& draft);

// For the layouts: the place in `options.columns` of a --column choice=HEADER that means `heading`,
// or -1.
int ChoiceMapping(const Heading& heading, const ReadOptions& options);

// For the layouts with a row for each agent: calls `add(row)` for each agent who has one, in turn.
// It calls AddContract for each of their contracts.
void ForEachList(const RowValues& agents, Draft& draft, absl::FunctionRef<void(uint32_t row)> add);
void AddContract(Contracts& contracts, uint32_t row, uint32_t column, uint32_t branch,
                 uint32_t rank);

// Whether the headings or cells of these columns say that more is better.
bool SaysPoints(const Header& header, const std::vector<size_t>& columns, const Draft& draft);

// What a column's words say of its numbers, which may count up from 1 whether they are ranks or
// points. `wording` is its heading, less any branch's id.
enum class Words { kNone, kUnknown, kOfRanks };
Words WordsAbout(const Column& column, absl::string_view wording);

// Under the branches' ids alone, numbers from 1 are ranks. Words that we do not know may say not.
bool MatrixMayHavePoints(const Table& table, const Draft& draft);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_LAYOUTS_LAYOUT_H_
