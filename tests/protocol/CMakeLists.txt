slotmatch_test(protocol_test SOURCES json_test.cc LIBRARIES slotmatch::json slotmatch::service)
