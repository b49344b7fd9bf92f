# The messages of the API, and the standard ones that the service speaks beside it.

find_path(SLOTMATCH_GOOGLEAPIS google/rpc/status.proto REQUIRED
          PATHS /usr/share/gocode/src/github.com/gogo/googleapis)
find_path(SLOTMATCH_GRPC_PROTO grpc/health/v1/health.proto REQUIRED PATHS /usr/share/grpc-proto)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})

# Compiles the protos named after ROOT, and appends the sources to `sources`.
function(compile_protos root)
  list(TRANSFORM ARGN PREPEND ${root}/ OUTPUT_VARIABLE inputs)
  list(TRANSFORM ARGN REPLACE "(.+)\\.proto" "${generated}/\\1.pb.cc" OUTPUT_VARIABLE outputs)
  list(TRANSFORM ARGN REPLACE "(.+)\\.proto" "${generated}/\\1.pb.h" OUTPUT_VARIABLE headers)
  add_custom_command(OUTPUT ${outputs} ${headers} DEPENDS ${inputs}
    COMMAND protobuf::protoc -I ${root} -I ${Protobuf_INCLUDE_DIRS} --cpp_out ${generated} ${inputs})
  set(sources ${sources} ${outputs} PARENT_SCOPE)
endfunction()

set(sources)
compile_protos(${CMAKE_CURRENT_SOURCE_DIR}
  slotmatch/v1/audit.proto slotmatch/v1/market.proto slotmatch/v1/matching_service.proto
  slotmatch/v1/outcome.proto slotmatch/v1/study.proto)
compile_protos(${SLOTMATCH_GOOGLEAPIS} google/rpc/error_details.proto google/rpc/status.proto)
compile_protos(${SLOTMATCH_GRPC_PROTO}
  grpc/health/v1/health.proto grpc/reflection/v1alpha/reflection.proto)

slotmatch_library(proto ${sources})
target_compile_options(slotmatch_proto PRIVATE -w)
target_include_directories(slotmatch_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
target_link_libraries(slotmatch_proto PUBLIC protobuf::libprotobuf)
