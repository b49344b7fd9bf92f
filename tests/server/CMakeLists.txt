slotmatch_test(server_test
  SOURCES lingering_close_test.cc policies_test.cc server_test.cc service_test.cc wire_test.cc
  LIBRARIES slotmatch::client slotmatch::io slotmatch::server slotmatch::test_markets)
