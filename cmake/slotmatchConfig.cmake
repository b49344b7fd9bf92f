# find_package(slotmatch) gives slotmatch::core, slotmatch::client and slotmatch::proto.

include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(OpenSSL)
find_dependency(absl CONFIG)
find_dependency(Protobuf)
find_dependency(gRPC CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/slotmatchTargets.cmake)
