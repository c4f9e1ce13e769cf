if(NOT TARGET orthant_petsc)
  return()
endif()
enable_language(C)

add_executable(example_petsc_obstacle obstacle.c)
target_compile_options(example_petsc_obstacle PRIVATE -Wall -Wextra)
target_link_libraries(example_petsc_obstacle PRIVATE orthant::petsc)
orthant_add_mpi_test(example_petsc_obstacle 2 example_petsc_obstacle -snes_type orthant)
orthant_add_mpi_test(example_petsc_grid_sequence 2 example_petsc_obstacle -snes_type orthant
  -da_grid_x 9 -da_grid_y 9 -snes_grid_sequence 3 -ksp_type cg -pc_type mg -snes_vi_monitor)
orthant_add_mpi_test(example_petsc_matrix_free 2 example_petsc_obstacle -snes_type orthant
  -da_grid_x 17 -da_grid_y 17 -da_refine 2 -snes_mf_operator -pc_type mg)
