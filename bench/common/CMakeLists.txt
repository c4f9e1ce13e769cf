add_library(orthant_bench_common INTERFACE)
target_include_directories(orthant_bench_common INTERFACE "${CMAKE_CURRENT_SOURCE_DIR}/..")
target_link_libraries(orthant_bench_common INTERFACE orthant_gallery)
