execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_STRIP_TRAILING_WHITESPACE OUTPUT_VARIABLE nanobind_ROOT ERROR_QUIET)
find_package(nanobind CONFIG QUIET)
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "The Python extension needs: ${Python_EXECUTABLE} -m pip install nanobind")
endif()

file(GLOB sources CONFIGURE_DEPENDS bindings/*.cpp)
nanobind_add_module(setcbf_python NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
setcbf_configure(setcbf_python)
setcbf_warn(setcbf_python)
target_link_libraries(setcbf_python PRIVATE setcbf_commands setcbf fmt::fmt)
# The library's symbols stay inside the extension, apart from those of any other that uses Eigen.
target_link_options(setcbf_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(nanobind-static PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
set_target_properties(setcbf_python PROPERTIES OUTPUT_NAME _core
                      LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/setcbf)

if(SKBUILD)
  install(TARGETS setcbf_python LIBRARY DESTINATION setcbf)
else()
  # This build folder then works as a PYTHONPATH.
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/setcbf)
  file(GLOB modules CONFIGURE_DEPENDS setcbf/*.py setcbf/*.pyi)
  foreach(module IN LISTS modules)
    cmake_path(GET module FILENAME name)
    file(CREATE_LINK ${module} ${CMAKE_CURRENT_BINARY_DIR}/setcbf/${name} SYMBOLIC)
  endforeach()
endif()

if(SETCBF_BUILD_BENCHMARKS)
  add_executable(plain_loop plain_loop.cpp)
  setcbf_configure(plain_loop)
  setcbf_warn(plain_loop)
  target_link_libraries(plain_loop PRIVATE setcbf)
endif()
