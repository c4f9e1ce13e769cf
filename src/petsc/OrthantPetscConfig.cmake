# Defines orthant::petsc if PETSc and MPI are found. Those who use only the core need neither.
include("${CMAKE_CURRENT_LIST_DIR}/OrthantPetscDependencies.cmake")
if(TARGET orthant::petsc_dependencies)
  include("${CMAKE_CURRENT_LIST_DIR}/OrthantPetscTargets.cmake")
endif()
