find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

function(setcbf_configure_test target)
  setcbf_configure(${target})
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${target} PRIVATE setcbf fmt::fmt nlohmann_json::nlohmann_json
                                          GTest::gmock GTest::gtest rapidcheck)
  # Test code compiles in half the time at -O1; the library under test keeps its own level.
  # With -fPIC, programs can use the precompiled header of the support library.
  target_compile_options(${target} PRIVATE -O1 -fPIC)
  if(target STREQUAL "test_support")
    setcbf_precompile_headers(${target} <gmock/gmock.h>)
  else()
    setcbf_reuse_headers(${target} test_support)
  endif()
endfunction()

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support})
setcbf_configure_test(test_support)
target_link_libraries(test_support PRIVATE ${CMAKE_DL_LIBS})
# It reads the C99 headers with another number type than its neighbours do.
set_source_files_properties(support/counted_c99.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_source_files_properties(support/paths.cpp PROPERTIES COMPILE_DEFINITIONS
  "SETCBF_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";SETCBF_BINARY_DIR=\"${PROJECT_BINARY_DIR}\"")

set(sweep ${CMAKE_CURRENT_SOURCE_DIR}/sweep/random_parameters.cpp
          ${CMAKE_CURRENT_SOURCE_DIR}/sweep/random_problem.cpp
          ${CMAKE_CURRENT_SOURCE_DIR}/sweep/trial.cpp)
add_library(test_trials STATIC ${sweep})
setcbf_configure_test(test_trials)
target_link_libraries(test_trials PUBLIC test_support)
add_executable(setcbf_sweep sweep/driver/main.cpp)
setcbf_configure_test(setcbf_sweep)
target_link_libraries(setcbf_sweep PRIVATE test_trials Threads::Threads)
set_target_properties(setcbf_sweep PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Each top folder with *_test.cpp files in or below it becomes the program test_<folder>.
file(GLOB_RECURSE tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp)
list(TRANSFORM tests REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
foreach(folder IN LISTS folders)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/driver/[^/]*$")
  list(REMOVE_ITEM sources ${sweep})
  add_executable(test_${folder} ${sources})
  setcbf_configure_test(test_${folder})
  target_link_libraries(test_${folder} PRIVATE test_support GTest::gtest_main)
  gtest_discover_tests(test_${folder} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
endforeach()
target_link_libraries(test_sweep PRIVATE test_trials)

add_executable(example_minimal ${PROJECT_SOURCE_DIR}/examples/minimal.cpp)
setcbf_configure(example_minimal)
target_link_libraries(example_minimal PRIVATE setcbf)
add_test(NAME example_minimal COMMAND example_minimal)
