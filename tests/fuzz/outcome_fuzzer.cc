#include "client/io/outcome_file.h"
#include "client/sheets/csv_writer.h"
#include "tests/fuzz/checks.h"

namespace slotmatch {

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const absl::string_view text = AsText(data, size);
  v1::Market market;
  for (const char* id : {"ann", "007", "07", "1", "=1+1"}) market.add_agents()->set_id(id);
  market.add_branches()->set_id("north");
  CheckStatus(ParseOutcome({text}, "-", market).status());

  // Any id at all reads back as it was written.
  const std::string id(text.substr(0, text.find('\n')));
  if (id.empty() || !IsPlainText(id)) return 0;
  market.add_agents()->set_id(id);
  std::string csv = "agent,branch\n";
  AppendCsvField(csv, id);
  csv += ",north\n";
  const auto outcome = ParseOutcome({csv}, "o.csv", market);
  Require(outcome.ok() && outcome->assignments_size() == 1 && outcome->assignments(0).agent() == id,
          csv);
  return 0;
}

}  // namespace slotmatch
