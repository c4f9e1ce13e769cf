option(ORTHANT_BUILD_FUZZ "Build the fuzzer of the file readers (Clang only)" OFF)
if(NOT ORTHANT_BUILD_CLI AND NOT ORTHANT_BUILD_FUZZ)
  return()
endif()
find_package(ZLIB REQUIRED)

file(GLOB io_sources CONFIGURE_DEPENDS *.cpp)
add_library(orthant_io STATIC ${io_sources})
orthant_internal_target(orthant_io)
target_link_libraries(orthant_io PUBLIC orthant PRIVATE ZLIB::ZLIB)

if(ORTHANT_BUILD_FUZZ)
  add_subdirectory("${PROJECT_SOURCE_DIR}/fuzz" "${PROJECT_BINARY_DIR}/fuzz")
endif()
