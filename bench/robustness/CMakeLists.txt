add_executable(bench_robustness main.cpp "${PROJECT_SOURCE_DIR}/tests/automatic/random_starts.cpp")
orthant_internal_target(bench_robustness)
target_include_directories(bench_robustness PRIVATE "${PROJECT_SOURCE_DIR}/tests")
target_link_libraries(bench_robustness PRIVATE orthant_gallery)
