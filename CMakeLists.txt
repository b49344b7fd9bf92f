cmake_minimum_required(VERSION 3.25)
project(slotmatch VERSION 1.1.0 LANGUAGES C CXX
        DESCRIPTION "Clears matching markets with slot-specific priorities")

option(SLOTMATCH_BUILD_PROGRAMS "Build slotmatch and slotmatch-server" ${PROJECT_IS_TOP_LEVEL})
option(SLOTMATCH_BUILD_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(SLOTMATCH_WERROR "Treat warnings as errors" ${PROJECT_IS_TOP_LEVEL})
option(SLOTMATCH_UNITY "Compile each folder as one file, for a quicker first build" ON)
option(SLOTMATCH_FUZZ "Build the libFuzzer targets (needs Clang)" OFF)
set(SLOTMATCH_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

include(GNUInstallDirs)
include(cmake/Toolchain.cmake)

find_package(Threads REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(absl CONFIG REQUIRED)
find_package(Protobuf REQUIRED)  # Debian ships no CONFIG package for it.
find_package(gRPC CONFIG REQUIRED)

add_subdirectory(proto)
add_subdirectory(core)
add_subdirectory(protocol)
add_subdirectory(settings)
add_subdirectory(server)
add_subdirectory(client)

if(SLOTMATCH_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

if(SLOTMATCH_BUILD_PROGRAMS)
  include(cmake/Install.cmake)
endif()

if(SLOTMATCH_UNITY)
  include(cmake/Unity.cmake)
  slotmatch_unify(${PROJECT_SOURCE_DIR})
endif()
