target_sources(slotmatch_io PRIVATE
  blocks.cc column_types.cc column_values.cc contracts.cc header.cc ids.cc market_tables.cc
  answers_table.cc outcome_table.cc
  settings.cc slots_table.cc table.cc table_set.cc tables_writer.cc text_columns.cc)
