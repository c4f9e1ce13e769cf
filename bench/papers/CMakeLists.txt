add_executable(bench_papers main.cpp runs.cpp kanzow.cpp sanchez.cpp tawhid.cpp vivas.cpp)
orthant_internal_target(bench_papers)
target_link_libraries(bench_papers PRIVATE orthant orthant_bench_common)
# Only iterations are counted, so the drivers' own speed does not matter.
target_compile_options(bench_papers PRIVATE -O0)
