// The rows that survey tools add below a header.

#ifndef SLOTMATCH_CLIENT_TABLES_SURVEY_ROWS_H_
#define SLOTMATCH_CLIENT_TABLES_SURVEY_ROWS_H_

#include "client/tables/header.h"

namespace slotmatch::tables {

// Takes into `header` those of the `rows` below it that are more header. Returns how many.
size_t TakeSurveyRows(const TextRows& rows, const ReadOptions& options, Header& header);

// Warns if such a row may be data. Call it once the columns have their roles.
void WarnOfSurveyRow(const Header& header, const std::string& sheet_name, Findings& findings);

}  // namespace slotmatch::tables

#endif  // SLOTMATCH_CLIENT_TABLES_SURVEY_ROWS_H_
