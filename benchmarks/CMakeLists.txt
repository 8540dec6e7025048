find_package(benchmark REQUIRED)

function(setcbf_benchmark_target name)
  setcbf_configure(${name})
  setcbf_warn(${name})
  target_link_libraries(${name} PRIVATE setcbf fmt::fmt)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()

add_executable(setcbf_benchmarks main.cpp requests.cpp)
setcbf_benchmark_target(setcbf_benchmarks)
target_link_libraries(setcbf_benchmarks PRIVATE benchmark::benchmark)
target_compile_definitions(setcbf_benchmarks PRIVATE
                           SETCBF_CASES="${PROJECT_SOURCE_DIR}/tests/data/cases")

# The peer's steps are compiled for this machine, with the options of DAQP's own package.
set(peer_options -O3 -march=native -ffp-contract=fast -fassociative-math -fno-signed-zeros
                 -fno-trapping-math)
add_library(setcbf_peer_loops OBJECT daqp/loops.cpp)
setcbf_warn(setcbf_peer_loops)
target_compile_options(setcbf_peer_loops PRIVATE ${peer_options} -ffinite-math-only)
add_library(setcbf_peers OBJECT daqp/forms.cpp daqp/main.cpp daqp/peers.cpp daqp/slabs.cpp
                                daqp/tuning.cpp)
setcbf_benchmark_target(setcbf_peers)

set(SETCBF_DAQP_SOURCE "" CACHE PATH "The folder csrc of DAQP's source distribution")
if(SETCBF_DAQP_SOURCE)
  enable_language(C)
  file(GLOB daqp_sources ${SETCBF_DAQP_SOURCE}/src/*.c)
  add_library(daqp STATIC ${daqp_sources})
  target_include_directories(daqp SYSTEM PUBLIC ${SETCBF_DAQP_SOURCE}/include)
  target_compile_options(daqp PRIVATE ${peer_options})
  add_executable(setcbf_against_daqp daqp/program.cpp requests.cpp)
  setcbf_benchmark_target(setcbf_against_daqp)
  target_link_libraries(setcbf_against_daqp PRIVATE setcbf_peers setcbf_peer_loops daqp)
  set_target_properties(daqp setcbf_against_daqp PROPERTIES UNITY_BUILD OFF)
endif()
