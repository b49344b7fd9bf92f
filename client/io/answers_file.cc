#include "client/io/answers_file.h"

#include <utility>

#include "client/io/formats.h"
#include "client/tables/table_set.h"
#include "core/base/status_macros.h"

namespace slotmatch {

absl::StatusOr<std::vector<Answer>> ReadAnswers(const std::string& path, const v1::Market& market,
                                                const ReadOptions& options,
                                                std::vector<std::string>* warnings) {
  tables::Findings findings;
  auto answers = CatchingOutOfMemory(path, [&]() -> absl::StatusOr<std::vector<Answer>> {
    ASSIGN_OR_RETURN(const Bytes bytes, ReadFile(path));
    ASSIGN_OR_RETURN(tables::Sheet sheet,
                     tables::OpenSheet(bytes, DisplayName(path), "answers", options, findings));
    return tables::ReadAnswersTable(std::move(sheet), market, options, findings);
  });
  if (warnings != nullptr)
    warnings->insert(warnings->end(), findings.warnings().begin(), findings.warnings().end());
  return answers;
}

}  // namespace slotmatch
