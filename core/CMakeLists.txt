# The parser stands alone, so that file readers can learn which columns the rules use.
slotmatch_library(syntax base/text.cc rules/lexer.cc rules/parser.cc)
target_link_libraries(slotmatch_syntax PUBLIC absl::statusor absl::strings)

slotmatch_library(core
  audit/analysis.cc audit/branch_choice.cc audit/conditions.cc audit/decision_text.cc
  audit/explanation.cc audit/naming.cc audit/paper_model.cc audit/stage_choices.cc audit/trace.cc
  audit/verdict.cc audit/waitlists.cc
  base/execution.cc base/in_order.cc base/large_vector.cc base/violations.cc
  check/fallback_check.cc check/minimum_fill.cc check/optimality.cc check/slot_stability.cc
  check/standing.cc check/standings.cc check/tallies.cc check/waiting.cc
  choice/branches.cc choice/minimums.cc choice/packed_key.cc choice/parties.cc choice/pools.cc
  choice/slots.cc choice/ties.cc choice/vacancies.cc
  clear/clearing.cc
  core.cc
  market/agent_block.cc market/agent_policies.cc market/attributes.cc market/builder.cc
  market/draft.cc market/from_spec.cc market/group_policies.cc market/held_seats.cc
  market/id_table.cc market/market.cc market/near_misses.cc market/pools.cc market/rankings.cc
  market/rule_book.cc
  priority/kinship.cc priority/lottery.cc priority/pair_order.cc priority/pair_tree.cc
  priority/priority.cc
  rules/bounds.cc rules/column.cc rules/compiler.cc rules/distance.cc rules/expression.cc
  solve/cumulative_offer.cc solve/fallback.cc solve/mechanism.cc solve/party_offers.cc
  solve/party_repair.cc solve/party_search.cc solve/pointers.cc solve/policy_offers.cc
  solve/proposal_order.cc
  study/comparison.cc study/draws.cc study/grouping.cc study/orders.cc study/precedence.cc
  study/simulation.cc)
target_include_directories(slotmatch_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(slotmatch_core
  PUBLIC slotmatch::syntax absl::flat_hash_map absl::hash absl::cord
  PRIVATE OpenSSL::Crypto Threads::Threads)
