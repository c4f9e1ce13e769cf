# Defines orthant::petsc_dependencies if PETSc and MPI are found, for the build and for its users.
if(TARGET orthant::petsc_dependencies)
  return()
endif()

function(orthant_find_petsc)
  if(DEFINED ENV{PETSC_DIR})
    list(PREPEND CMAKE_PREFIX_PATH "$ENV{PETSC_DIR}/$ENV{PETSC_ARCH}")
  endif()
  find_package(PkgConfig QUIET)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(ORTHANT_PETSC QUIET PETSc>=3.18)
  endif()
  if(NOT ORTHANT_PETSC_FOUND)
    return()
  endif()
  set(language C)
  if(NOT CMAKE_C_COMPILER_LOADED)
    set(language CXX)
  endif()
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS ${language})
  if(NOT MPI_${language}_FOUND)
    return()
  endif()
  set(mpi_includes ${MPI_${language}_INCLUDE_DIRS})
  set(mpi_libraries ${MPI_${language}_LIBRARIES})
  list(FILTER mpi_libraries EXCLUDE REGEX "mpi_?cxx")
  add_library(orthant::petsc_dependencies INTERFACE IMPORTED GLOBAL)
  set_target_properties(orthant::petsc_dependencies PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${ORTHANT_PETSC_INCLUDE_DIRS};${mpi_includes}"
    INTERFACE_LINK_LIBRARIES "${ORTHANT_PETSC_LINK_LIBRARIES};${mpi_libraries}"
    INTERFACE_COMPILE_DEFINITIONS "OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX"
    ORTHANT_MPI_INCLUDES "${mpi_includes}"
    ORTHANT_MPI_LIBRARIES "${mpi_libraries}")
endfunction()

orthant_find_petsc()
