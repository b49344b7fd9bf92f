find_path(SLOTMATCH_RAPIDJSON rapidjson/reader.h REQUIRED)

# JSON to Protobuf's wire format and back, for files and for HTTP bodies.
slotmatch_library(json reader.cc schema.cc writer.cc)
target_include_directories(slotmatch_json SYSTEM PRIVATE ${SLOTMATCH_RAPIDJSON})
target_link_libraries(slotmatch_json
  PUBLIC slotmatch::proto slotmatch::syntax PRIVATE absl::flat_hash_set absl::node_hash_map)
# RapidJSON 1.1 adds an offset to the null pointer of its empty stack.
if(SLOTMATCH_SANITIZE)
  target_compile_options(slotmatch_json PRIVATE -fno-sanitize=pointer-overflow)
endif()
