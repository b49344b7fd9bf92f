target_sources(slotmatch_io PRIVATE cell_text.cc dates.cc unicode.cc wording.cc)
