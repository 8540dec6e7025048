# What shortens the project's own builds. None of it changes the code that comes out.

# ccache, where it is present and no other launcher is set. The sloppiness lets it cache files that
# use a precompiled header.
find_program(SETCBF_CCACHE ccache)
if(SETCBF_CCACHE AND PROJECT_IS_TOP_LEVEL AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_DEPEND=1
      CCACHE_SLOPPINESS=pch_defines,time_macros ${SETCBF_CCACHE})
endif()

# On Eigen, GCC would spend a sixth of its time collecting garbage. This spares that up to 1 GB.
if(PROJECT_IS_TOP_LEVEL AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options($<$<COMPILE_LANGUAGE:CXX>:--param=ggc-min-heapsize=1000000>)
endif()

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
  set(setcbf_precompiles ON)
endif()

# Makes <target> precompile Eigen, the standard headers that most files use, and any further ones.
# Other targets with the same flags then pass it to setcbf_reuse_headers.
function(setcbf_precompile_headers target)
  if(NOT setcbf_precompiles)
    return()
  endif()
  set_target_properties(${target} PROPERTIES SETCBF_PRECOMPILED ON)
  target_precompile_headers(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src/base/eigen_kernels.hpp
                            <algorithm> <filesystem> <map> <memory> <numeric> <optional> <string>
                            <variant> <vector> <fmt/core.h> ${ARGN})
  # Otherwise ccache takes each new copy of the header for a change.
  if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
    target_compile_options(${target} PRIVATE "SHELL:-Xclang -fno-pch-timestamp")
  endif()
endfunction()

function(setcbf_reuse_headers target from)
  if(setcbf_precompiles)
    set_target_properties(${target} PROPERTIES SETCBF_PRECOMPILED ON)
    target_precompile_headers(${target} REUSE_FROM ${from})
  endif()
endfunction()
