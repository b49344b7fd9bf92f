find_path(SLOTMATCH_RAPIDJSON rapidjson/reader.h REQUIRED)

target_sources(slotmatch_io PRIVATE json_reader.cc json_writer.cc proto_reader.cc text_order.cc)
target_include_directories(slotmatch_io SYSTEM PRIVATE ${SLOTMATCH_RAPIDJSON})
# RapidJSON 1.1 adds an offset to the null pointer of its empty stack.
if(SLOTMATCH_SANITIZE)
  set_source_files_properties(json_reader.cc TARGET_DIRECTORY slotmatch_io
                              PROPERTIES COMPILE_OPTIONS -fno-sanitize=pointer-overflow)
endif()
