# Defines SuiteSparse::UMFPACK and SuiteSparse::CHOLMOD, from SuiteSparse's own package files
# (7.2 and later) or else from its headers and libraries.
include(FindPackageHandleStandardArgs)

foreach(part IN ITEMS CHOLMOD UMFPACK)
  if(NOT TARGET SuiteSparse::${part})
    find_package(${part} CONFIG QUIET)
  endif()
  if(NOT TARGET SuiteSparse::${part})
    string(TOLOWER ${part} name)
    find_path(SuiteSparse_${part}_INCLUDE_DIR ${name}.h PATH_SUFFIXES suitesparse)
    find_library(SuiteSparse_${part}_LIBRARY ${name})
    if(SuiteSparse_${part}_INCLUDE_DIR AND SuiteSparse_${part}_LIBRARY)
      add_library(SuiteSparse::${part} UNKNOWN IMPORTED)
      set_target_properties(SuiteSparse::${part} PROPERTIES
        IMPORTED_LOCATION "${SuiteSparse_${part}_LIBRARY}"
        INTERFACE_INCLUDE_DIRECTORIES "${SuiteSparse_${part}_INCLUDE_DIR}")
    endif()
  endif()
  if(TARGET SuiteSparse::${part})
    set(SuiteSparse_HAS_${part} TRUE)
  endif()
endforeach()

find_package_handle_standard_args(SuiteSparse
  REQUIRED_VARS SuiteSparse_HAS_UMFPACK SuiteSparse_HAS_CHOLMOD
  REASON_FAILURE_MESSAGE "Install UMFPACK and CHOLMOD (Debian, Ubuntu: libsuitesparse-dev).")
