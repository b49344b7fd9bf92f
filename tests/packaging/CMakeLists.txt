# An outside project that uses both public libraries. With SLOTMATCH_URL it fetches the sources;
# without, it finds the installed package.
cmake_minimum_required(VERSION 3.25)
project(district LANGUAGES CXX)

if(SLOTMATCH_URL)
  include(FetchContent)
  FetchContent_Declare(slotmatch GIT_REPOSITORY ${SLOTMATCH_URL} GIT_TAG main)
  FetchContent_MakeAvailable(slotmatch)
else()
  find_package(slotmatch 1.0 REQUIRED)
endif()

add_executable(district district.cc)
target_link_libraries(district PRIVATE slotmatch::core slotmatch::client)
