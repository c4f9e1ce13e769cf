if(NOT ORTHANT_BUILD_BENCH)
  return()
endif()

file(GLOB benchmarks CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(benchmark IN LISTS benchmarks)
  get_filename_component(directory "${benchmark}" DIRECTORY)
  add_subdirectory("${directory}")
endforeach()
