find_path(SLOTMATCH_RAPIDJSON rapidjson/reader.h REQUIRED)

slotmatch_library(io
  csv_writer.cc encoding.cc input_file.cc json_reader.cc market_file.cc output_file.cc
  proto_reader.cc)
target_include_directories(slotmatch_io SYSTEM PRIVATE ${SLOTMATCH_RAPIDJSON})
target_link_libraries(slotmatch_io PUBLIC slotmatch::proto slotmatch::syntax
                      PRIVATE absl::flat_hash_map absl::flat_hash_set)
