# How messages and errors are written on the wire, for the server and the client alike.
slotmatch_library(protocol error_details.cc)
target_link_libraries(slotmatch_protocol PUBLIC slotmatch::core slotmatch::proto)

if(SLOTMATCH_BUILD_PROGRAMS)
  add_subdirectory(json)
endif()
