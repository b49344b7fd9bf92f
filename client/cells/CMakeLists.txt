find_library(SLOTMATCH_UTF8PROC utf8proc REQUIRED)

target_sources(slotmatch_io PRIVATE cell_text.cc dates.cc unicode.cc)
target_link_libraries(slotmatch_io PRIVATE ${SLOTMATCH_UTF8PROC})
