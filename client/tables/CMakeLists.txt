target_sources(slotmatch_io PRIVATE
  agent_tables.cc answers_table.cc attributes.cc blocks.cc branch_tables.cc choose_table.cc
  column_types.cc column_values.cc draft.cc footers.cc fragile_texts.cc header.cc held_table.cc
  id_finder.cc ids.cc joined_attributes.cc leftovers.cc limit_tables.cc loader.cc market_tables.cc
  outcome_table.cc rankings_header.cc rankings_table.cc read_options.cc roles.cc rule_cells.cc
  same_market.cc settings.cc slots_table.cc survey_rows.cc table.cc table_names.cc table_set.cc
  tables_writer.cc text_columns.cc untidy_answers.cc layouts/choices.cc layouts/layout.cc
  layouts/list.cc layouts/matrix.cc layouts/rows.cc)
