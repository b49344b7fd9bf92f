target_sources(slotmatch_io PRIVATE cut_lists.cc next_round.cc)
