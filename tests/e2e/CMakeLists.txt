# Debian's own Python, which has the python3-* packages.
foreach(suite packaging load large stock http report replicas access service monitoring season commands examples)
  add_test(NAME e2e_${suite} COMMAND /usr/bin/python3 -B -m unittest ${suite}_test
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(e2e_${suite} PROPERTIES TIMEOUT 1500
    ENVIRONMENT "TEST_BUILD=${PROJECT_BINARY_DIR};TEST_SANITIZED=${SLOTMATCH_SANITIZE}")
endforeach()
