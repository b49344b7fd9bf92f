# The handlers and their bytes, without gRPC. The in-process client runs these too.
slotmatch_library(service
  service/call.cc service/encoder.cc service/explain_handler.cc service/market_decoder.cc
  service/methods.cc service/outcome_encoder.cc service/parse.cc service/pieces.cc
  service/resources.cc service/row_agents.cc service/solve_handlers.cc service/study_handlers.cc
  service/theory_handlers.cc service/verify_handler.cc
  wire/exchange.cc wire/inbox.cc wire/scan.cc wire/split.cc)
target_link_libraries(slotmatch_service PUBLIC slotmatch::protocol)

if(NOT SLOTMATCH_BUILD_PROGRAMS)
  return()
endif()

find_package(prometheus-cpp CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)

find_path(SLOTMATCH_BOOST boost/beast/http/basic_parser.hpp REQUIRED)  # Headers alone.

# The protos' comments are built in, for the OpenAPI description.
file(GLOB protos ${PROJECT_SOURCE_DIR}/proto/slotmatch/v1/*.proto)
add_custom_command(OUTPUT protos_with_comments.cc BYPRODUCTS protos.binpb VERBATIM
  DEPENDS ${protos} ${PROJECT_SOURCE_DIR}/cmake/EmbedProtos.cmake
  COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR}/proto -I ${Protobuf_INCLUDE_DIRS}
          --include_imports --include_source_info -o protos.binpb ${protos}
  COMMAND ${CMAKE_COMMAND} -DINPUT=protos.binpb -DOUTPUT=protos_with_comments.cc
          -P ${PROJECT_SOURCE_DIR}/cmake/EmbedProtos.cmake)

slotmatch_library(server
  admission/dispatcher.cc admission/headers.cc admission/lane.cc admission/log.cc
  admission/metrics.cc admission/passage.cc admission/tokens.cc
  grpc/goaway.cc grpc/grpc_door.cc grpc/lingering_close.cc grpc/reactor.cc grpc/reflection.cc
  http/connect.cc http/conversation.cc http/http_call.cc http/http_door.cc http/openapi.cc
  http/request_reader.cc http/tls.cc protos_with_comments.cc
  server.cc)
target_include_directories(slotmatch_server SYSTEM PRIVATE ${SLOTMATCH_BOOST})
target_compile_definitions(slotmatch_server PRIVATE BOOST_ASIO_NO_DEPRECATED)
target_compile_definitions(slotmatch_server PUBLIC SLOTMATCH_VERSION="${PROJECT_VERSION}")
target_link_libraries(slotmatch_server
  PUBLIC slotmatch::service absl::time gRPC::grpc++
  PRIVATE slotmatch::json slotmatch::settings prometheus-cpp::pull OpenSSL::SSL)
if(gRPC_VERSION MATCHES "^1\\.51\\.")
  target_compile_definitions(slotmatch_server PRIVATE SLOTMATCH_GRPC_1_51)
else()
  message(WARNING "With gRPC ${gRPC_VERSION}, a drain may cancel calls: see server/grpc/goaway.h")
endif()

add_executable(slotmatch-server main.cc)
target_include_directories(slotmatch-server PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(slotmatch-server PRIVATE slotmatch::server absl::synchronization CLI11::CLI11)
