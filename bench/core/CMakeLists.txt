add_executable(bench_core main.cpp kernels.cpp plain_newton.cpp solves.cpp)
orthant_internal_target(bench_core)
target_link_libraries(bench_core PRIVATE orthant orthant_bench_common SuiteSparse::UMFPACK)
