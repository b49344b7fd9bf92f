# Builds NAME.cc as a libFuzzer program when SLOTMATCH_FUZZ is on. scripts/fuzz runs every
# *_fuzzer.cc here, starting from the files in seeds/NAME/ if there are any.
function(slotmatch_fuzzer name)
  if(SLOTMATCH_FUZZ)
    add_executable(${name} ${name}.cc)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    # Never built by default, but it gives linters and editors a compile command.
    add_library(${name} OBJECT EXCLUDE_FROM_ALL ${name}.cc)
  endif()
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE ${ARGN})
endfunction()

slotmatch_fuzzer(json_fuzzer slotmatch::io)
slotmatch_fuzzer(outcome_fuzzer slotmatch::io)
slotmatch_fuzzer(proto_fuzzer slotmatch::io)
slotmatch_fuzzer(rule_fuzzer slotmatch::syntax)
slotmatch_fuzzer(tables_fuzzer slotmatch::io)
slotmatch_fuzzer(xlsx_fuzzer slotmatch::io)
slotmatch_fuzzer(request_fuzzer slotmatch::service)
slotmatch_fuzzer(http_fuzzer slotmatch::server)
