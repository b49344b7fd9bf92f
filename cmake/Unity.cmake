# Compiles the files of each folder as one. Most of a file's time goes to Abseil's, Protobuf's and
# the standard library's headers, which are then read and instantiated once a folder. So a name in
# an unnamed namespace must be unique in its folder.

function(slotmatch_unify_target target)
  get_target_property(sources ${target} SOURCES)
  get_target_property(target_dir ${target} SOURCE_DIR)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
    UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${target_dir} NORMALIZE)
    if(EXISTS ${source} AND NOT source MATCHES "\\.pb\\.cc$")  # Not generated.
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(GET folder FILENAME group)
      set_source_files_properties(${source} TARGET_DIRECTORY ${target}
                                  PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# Call it once the targets in and below `directory` have all their sources.
function(slotmatch_unify directory)
  get_directory_property(targets DIRECTORY ${directory} BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    slotmatch_unify_target(${target})
  endforeach()
  get_directory_property(children DIRECTORY ${directory} SUBDIRECTORIES)
  foreach(child IN LISTS children)
    slotmatch_unify(${child})
  endforeach()
endfunction()
