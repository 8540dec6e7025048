# The compiler settings of every target of ours. Only those that Eigen must share reach a
# dependent project.
function(setcbf_configure target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/include
                                               ${PROJECT_SOURCE_DIR}/src)
  target_compile_options(${target} PRIVATE -fno-math-errno -fno-semantic-interposition)
  if(SETCBF_NATIVE)
    target_compile_options(${target} PUBLIC -march=native)
  endif()
  if(SETCBF_NATIVE OR NOT SETCBF_PIN_EIGEN)
    target_compile_definitions(${target} PUBLIC SETCBF_UNPINNED_EIGEN)
  endif()
  if(SETCBF_FUZZ)
    target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
  endif()
  if(SETCBF_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined
                                             -fno-sanitize-recover=all -UNDEBUG)
    if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
      target_compile_options(${target} PRIVATE
                             -fsanitize-ignorelist=${PROJECT_SOURCE_DIR}/cmake/sanitizer_scope.txt)
    endif()
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS SETCBF_SANITIZED)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
endfunction()

function(setcbf_warn target)
  if(SETCBF_STRICT)
    # Clang's -Wconversion includes the sign of an index; GCC's does not. Both get GCC's meaning.
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion -Wno-sign-conversion
                                             -Werror)
  endif()
endfunction()

# Compiles the sources in src/<layer> into <library>. Further arguments are the libraries that
# only this layer may use.
function(setcbf_layer library layer)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${layer}/*.cpp)
  if(NOT sources)
    return()
  endif()
  add_library(setcbf_layer_${layer} OBJECT ${sources})
  setcbf_configure(setcbf_layer_${layer})
  setcbf_warn(setcbf_layer_${layer})
  target_link_libraries(setcbf_layer_${layer} PRIVATE Eigen3::Eigen fmt::fmt ${ARGN})
  target_sources(${library} PRIVATE $<TARGET_OBJECTS:setcbf_layer_${layer}>)
endfunction()
