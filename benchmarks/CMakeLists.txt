find_package(benchmark REQUIRED)

add_executable(setcbf_benchmarks main.cpp requests.cpp)
setcbf_configure(setcbf_benchmarks)
setcbf_warn(setcbf_benchmarks)
target_link_libraries(setcbf_benchmarks PRIVATE setcbf fmt::fmt benchmark::benchmark)
target_compile_definitions(setcbf_benchmarks PRIVATE
                           SETCBF_CASES="${PROJECT_SOURCE_DIR}/tests/data/cases")
set_target_properties(setcbf_benchmarks PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
