find_package(EXPAT REQUIRED)
find_library(SLOTMATCH_LIBZIP zip REQUIRED)  # Debian's CONFIG package needs libzip's tools too.
find_library(SLOTMATCH_UTF8PROC utf8proc REQUIRED)

slotmatch_library(io
  block_builder.cc csv_writer.cc encoding.cc formats.cc input_file.cc
  market_file.cc market_forms.cc market_writer.cc outcome_file.cc output_file.cc
  table/blocks.cc table/cell_text.cc table/column_types.cc table/column_values.cc
  table/contracts.cc table/csv_reader.cc table/dates.cc table/header.cc table/ids.cc
  table/market_tables.cc table/rule_usage.cc table/settings.cc table/slots_table.cc table/table.cc
  table/table_set.cc table/tables_writer.cc table/text_columns.cc table/unicode.cc
  xlsx/cell_format.cc xlsx/package.cc xlsx/workbook.cc xlsx/workbook_writer.cc xlsx/worksheet.cc)
target_link_libraries(slotmatch_io
  PUBLIC slotmatch::proto slotmatch::syntax
  PRIVATE absl::flat_hash_map absl::flat_hash_set absl::hash EXPAT::EXPAT ${SLOTMATCH_LIBZIP}
          ${SLOTMATCH_UTF8PROC} Threads::Threads)
