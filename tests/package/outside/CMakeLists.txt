# A project of someone else's. tests/package/test_install.py builds it against an installed setcbf.
cmake_minimum_required(VERSION 3.22)
project(outside CXX)

if(SETCBF_SOURCE)
  add_subdirectory(${SETCBF_SOURCE} setcbf EXCLUDE_FROM_ALL)
else()
  find_package(setcbf 1.0 REQUIRED ${COMPONENTS})
endif()

add_executable(run_filter run_filter.cpp)
target_link_libraries(run_filter PRIVATE setcbf::filter)

if(TARGET setcbf::setcbf)
  add_executable(design_filter design_filter.cpp)
  target_link_libraries(design_filter PRIVATE setcbf::setcbf)
endif()
