# Finds what setcbf::setcbf links besides setcbf::filter, for the build and for the installed
# package. Appends the Debian package of each missing library to `setcbf_missing`.
find_package(Threads QUIET)
find_package(PkgConfig QUIET)

macro(setcbf_find_module name module package)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(SETCBF_${name} QUIET IMPORTED_TARGET ${module})
  endif()
  if(NOT SETCBF_${name}_FOUND)
    list(APPEND setcbf_missing ${package})
  endif()
endmacro()

if(NOT PKG_CONFIG_FOUND)
  list(APPEND setcbf_missing pkg-config)
endif()
setcbf_find_module(CLP clp coinor-libclp-dev)
setcbf_find_module(QHULL qhull_r libqhull-dev)
setcbf_find_module(MATIO matio libmatio-dev)
setcbf_find_module(HDF5 hdf5 libhdf5-dev)
setcbf_find_module(YAML yaml-cpp libyaml-cpp-dev)
setcbf_find_module(ZLIB zlib zlib1g-dev)
