# Compiler settings, and the one way in which this project declares a library.

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  find_program(SLOTMATCH_CCACHE ccache)
  if(SLOTMATCH_CCACHE)
    set(CMAKE_CXX_COMPILER_LAUNCHER ${SLOTMATCH_CCACHE})
  endif()
  # A file that includes gRPC takes a gigabyte to compile, so run one job a core.
  cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
  set_property(GLOBAL PROPERTY JOB_POOLS compile=${cores})
  set(CMAKE_JOB_POOL_COMPILE compile)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# No fused multiply-add: a rule must give the same number on every processor.
add_compile_options(-ffp-contract=off -fno-semantic-interposition -fstack-protector-strong
                    -Wall -Wextra -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC 12 raises these falsely inside std::string and std::optional.
  add_compile_options(-Wno-restrict -Wno-maybe-uninitialized)
endif()
if(SLOTMATCH_WERROR)
  add_compile_options(-Werror)
endif()
if(SLOTMATCH_SANITIZE)
  add_compile_options(-O1 -g1 -fsanitize=${SLOTMATCH_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${SLOTMATCH_SANITIZE})
endif()
if(SLOTMATCH_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# Declares the static library slotmatch_NAME, also known as slotmatch::NAME.
function(slotmatch_library name)
  add_library(slotmatch_${name} STATIC ${ARGN})
  add_library(slotmatch::${name} ALIAS slotmatch_${name})
  set_target_properties(slotmatch_${name} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(slotmatch_${name} PUBLIC cxx_std_20)
  target_include_directories(slotmatch_${name} PRIVATE ${PROJECT_SOURCE_DIR})
endfunction()
