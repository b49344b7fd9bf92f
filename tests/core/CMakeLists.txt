slotmatch_library(test_markets model.cc random_markets.cc random_seasons.cc season_model.cc)
target_compile_options(slotmatch_test_markets PRIVATE -O1)
target_link_libraries(slotmatch_test_markets PUBLIC slotmatch::core GTest::gtest OpenSSL::Crypto)

slotmatch_test(core_test
  SOURCES explanation_test.cc layers_test.cc market_test.cc rules_test.cc in_order_test.cc solver_test.cc study_test.cc
          theorems_test.cc verdict_test.cc
  LIBRARIES slotmatch::test_markets)
slotmatch_test(policies_test SOURCES policies_test.cc policy_audits_test.cc LIBRARIES slotmatch::test_markets)
