target_sources(slotmatch_io PRIVATE block_builder.cc held_seats.cc market_forms.cc rule_usage.cc)
