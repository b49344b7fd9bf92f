target_sources(slotmatch_io PRIVATE agent_blocks.cc block_builder.cc held_seats.cc market_forms.cc outcome_builder.cc
                                    row_paths.cc rule_usage.cc)
