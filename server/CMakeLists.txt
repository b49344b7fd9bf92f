# The handlers and their bytes, without gRPC. The in-process client runs these too.
slotmatch_library(service
  service/call.cc service/encoder.cc service/explain_handler.cc service/market_decoder.cc
  service/methods.cc service/parse.cc service/resources.cc service/row_agents.cc
  service/solve_handlers.cc service/study_handlers.cc service/theory_handlers.cc
  service/verify_handler.cc wire/exchange.cc wire/scan.cc wire/split.cc)
target_link_libraries(slotmatch_service PUBLIC slotmatch::protocol)

if(NOT SLOTMATCH_BUILD_PROGRAMS)
  return()
endif()

find_package(prometheus-cpp CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)

slotmatch_library(server
  admission/dispatcher.cc admission/headers.cc admission/lane.cc admission/log.cc
  admission/metrics.cc admission/passage.cc admission/tokens.cc
  grpc/goaway.cc grpc/grpc_door.cc grpc/reactor.cc grpc/reflection.cc
  server.cc)
target_compile_definitions(slotmatch_server PUBLIC SLOTMATCH_VERSION="${PROJECT_VERSION}")
target_link_libraries(slotmatch_server
  PUBLIC slotmatch::service absl::time gRPC::grpc++
  PRIVATE slotmatch::settings prometheus-cpp::pull OpenSSL::Crypto)
if(gRPC_VERSION MATCHES "^1\\.51\\.")
  target_compile_definitions(slotmatch_server PRIVATE SLOTMATCH_GRPC_1_51)
else()
  message(WARNING "With gRPC ${gRPC_VERSION}, a drain may cancel calls: see server/grpc/goaway.h")
endif()

add_executable(slotmatch-server main.cc)
target_include_directories(slotmatch-server PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(slotmatch-server PRIVATE slotmatch::server absl::synchronization CLI11::CLI11)
