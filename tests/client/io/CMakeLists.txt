slotmatch_test(io_test
  SOURCES account_test.cc cells_test.cc columns_test.cc layers_test.cc layouts_test.cc
          messages_test.cc outcome_test.cc policy_tables_test.cc survey_rows_test.cc
          tables_test.cc test_files.cc workbook_test.cc writers_test.cc
  LIBRARIES slotmatch::io)
