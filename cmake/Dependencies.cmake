# Looks for every library before it fails, so that one message names all that is missing.
set(setcbf_missing "")

macro(setcbf_find package name)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    list(APPEND setcbf_missing ${package})
  endif()
endmacro()

setcbf_find(libeigen3-dev Eigen3 3.4 NO_MODULE)
setcbf_find(libfmt-dev fmt)
setcbf_find(nlohmann-json3-dev nlohmann_json 3.10)
if(NOT SETCBF_FILTER_ONLY)
  setcbf_find(libcli11-dev CLI11)
  include(${CMAKE_CURRENT_LIST_DIR}/DesignLibraries.cmake)
endif()
if(SETCBF_BUILD_PYTHON)
  setcbf_find(python3-dev Python 3.10 COMPONENTS Interpreter Development.Module)
endif()

if(setcbf_missing)
  list(JOIN setcbf_missing " " setcbf_missing)
  message(FATAL_ERROR "setcbf needs libraries that were not found. On Debian or Ubuntu:\n"
                      "  sudo apt-get install ${setcbf_missing}\n")
endif()
