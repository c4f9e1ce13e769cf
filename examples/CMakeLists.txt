if(NOT ORTHANT_BUILD_TESTS)
  return()
endif()

# Each example checks its own result, and exits with a non-zero status if that is wrong.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  get_filename_component(name "${source}" NAME_WE)
  add_executable(example_${name} "${source}")
  target_compile_options(example_${name} PRIVATE -Wall -Wextra)
  target_link_libraries(example_${name} PRIVATE orthant::orthant)
  add_test(NAME example_${name} COMMAND example_${name})
endforeach()

file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(folder IN LISTS folders)
  get_filename_component(directory "${folder}" DIRECTORY)
  add_subdirectory("${directory}")
endforeach()
