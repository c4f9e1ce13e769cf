if(NOT TARGET orthant_petsc)
  return()
endif()

add_executable(bench_petsc driver.cpp traffic.cpp)
target_compile_features(bench_petsc PRIVATE cxx_std_20)
target_compile_options(bench_petsc PRIVATE -Wall -Wextra)
target_include_directories(bench_petsc PRIVATE
  "${PROJECT_SOURCE_DIR}/src" "${PROJECT_SOURCE_DIR}/tests" "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(bench_petsc PRIVATE orthant::petsc)
# The counting MPI functions must replace those that PETSc and hypre call, and PETSc's headers
# define macros of the same names.
set_target_properties(bench_petsc PROPERTIES ENABLE_EXPORTS ON UNITY_BUILD OFF)
