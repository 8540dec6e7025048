cmake_minimum_required(VERSION 3.22)
project(setcbf VERSION 1.0.0 DESCRIPTION "Proved safety filters for constrained linear plants"
        LANGUAGES C CXX)

option(SETCBF_BUILD_TESTS "Build the tests and the C++ examples" OFF)
option(SETCBF_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(SETCBF_BUILD_PYTHON "Build the Python extension" OFF)
option(SETCBF_FILTER_ONLY "Build setcbf::filter alone, which needs neither Clp nor Qhull" OFF)
option(SETCBF_INSTALL "Add the install rules" ${PROJECT_IS_TOP_LEVEL})
option(SETCBF_PIN_EIGEN "Keep Eigen's allocator the same under all compiler flags" ON)
option(SETCBF_NATIVE "Tune for this machine; the result may not run on others" OFF)
option(SETCBF_FORCE_INLINING "Inline the step whole, which is slow to compile" ON)
option(SETCBF_STRICT "Treat warnings as errors" OFF)
option(SETCBF_SANITIZE "Build with ASan, UBSan and assertions" OFF)
option(SETCBF_FUZZ "Build the libFuzzer program; needs Clang" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/QuickBuild.cmake)
include(cmake/Targets.cmake)

add_subdirectory(src)

if(SETCBF_BUILD_PYTHON)
  add_subdirectory(python)
endif()

if(SETCBF_FUZZ)
  add_subdirectory(tests/fuzz/driver)
endif()

if(SETCBF_INSTALL)
  include(cmake/Install.cmake)
endif()

if(SETCBF_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()

if(SETCBF_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tools)
  add_subdirectory(tests)
endif()
