# The reader's objects stand in for the whole library, which spares compiling the synthesis.
add_executable(setcbf_fuzzer main.cpp ../targets.cpp $<TARGET_OBJECTS:setcbf_layer_reader>)
setcbf_configure(setcbf_fuzzer)
target_include_directories(setcbf_fuzzer PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(setcbf_fuzzer PRIVATE setcbf_filter fmt::fmt PkgConfig::SETCBF_YAML
                                            PkgConfig::SETCBF_MATIO PkgConfig::SETCBF_ZLIB
                                            PkgConfig::SETCBF_HDF5)
target_link_options(setcbf_fuzzer PRIVATE -fsanitize=fuzzer)
set_target_properties(setcbf_fuzzer PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
