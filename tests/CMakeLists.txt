find_package(GTest CONFIG REQUIRED)

# Declares a GoogleTest program. Its files compile unoptimised, which saves minutes.
function(slotmatch_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_definitions(${name} PRIVATE SLOTMATCH_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} GTest::gmock GTest::gtest_main)
  add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
endfunction()

add_subdirectory(core)
add_subdirectory(server)
add_subdirectory(client/io)
add_subdirectory(bench)
add_subdirectory(fuzz)
add_subdirectory(e2e)
