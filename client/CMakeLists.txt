slotmatch_library(client client.cc local_transport.cc remote_transport.cc)
target_include_directories(slotmatch_client PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(slotmatch_client
  PUBLIC slotmatch::proto absl::statusor absl::time
  PRIVATE slotmatch::settings slotmatch::service absl::synchronization gRPC::grpc++)

if(NOT SLOTMATCH_BUILD_PROGRAMS)
  return()
endif()

find_package(CLI11 CONFIG REQUIRED)
add_subdirectory(io)
add_subdirectory(sheets)
add_subdirectory(cells)
add_subdirectory(forms)
add_subdirectory(tables)
add_subdirectory(messages)
add_subdirectory(rounds)

# The report's page and the starter markets are built into the program.
set(report page.html report.css dom.js charts.js agents.js report.js)
list(TRANSFORM report PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/render/report/)
set(starters school/minority-reserves.json cadet/cadet-branching.json airline/flight.json)
list(TRANSFORM starters PREPEND ${PROJECT_SOURCE_DIR}/examples/)
add_custom_command(OUTPUT embedded.cc VERBATIM
  DEPENDS ${report} ${starters} ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  COMMAND ${CMAKE_COMMAND} "-DFILES=${report};${starters}" -DOUTPUT=embedded.cc
          -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)

slotmatch_library(render
  render/audit_text.cc render/csv.cc render/grid.cc render/html.cc
  render/outcome_text.cc render/phrases.cc render/seats.cc render/study_text.cc embedded.cc)
target_link_libraries(slotmatch_render
  PUBLIC slotmatch::io slotmatch::json PRIVATE absl::flat_hash_map absl::str_format OpenSSL::Crypto)

add_executable(slotmatch
  cli/arguments.cc cli/commands.cc cli/inputs.cc cli/main.cc cli/market_commands.cc
  cli/next_round_command.cc cli/outcome_commands.cc cli/output.cc cli/selectors.cc cli/session.cc cli/study_commands.cc
  cli/terminal.cc cli/validation_report.cc)
target_include_directories(slotmatch PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(slotmatch PRIVATE SLOTMATCH_VERSION="${PROJECT_VERSION}")
target_link_libraries(slotmatch PRIVATE slotmatch::client slotmatch::render CLI11::CLI11)
# The sanitizers bring an allocator of their own.
if(NOT SLOTMATCH_SANITIZE)
  find_library(SLOTMATCH_JEMALLOC jemalloc REQUIRED)
  target_link_libraries(slotmatch PRIVATE ${SLOTMATCH_JEMALLOC})
endif()
# CLI11 is slow to compile, so its one user is a job of its own. It must still be optimised: the linker
# gives its copies of std::string's functions to the whole program.
set_source_files_properties(cli/arguments.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
