option(ORTHANT_BUILD_FUZZ "Build the fuzzer of the file readers (Clang only)" OFF)
if(NOT ORTHANT_BUILD_CLI AND NOT ORTHANT_BUILD_FUZZ)
  return()
endif()
find_package(ZLIB REQUIRED)

file(GLOB io_sources CONFIGURE_DEPENDS *.cpp)
add_library(orthant_io STATIC ${io_sources})
orthant_internal_target(orthant_io)
target_link_libraries(orthant_io PUBLIC orthant PRIVATE ZLIB::ZLIB)

if(ORTHANT_WITH_AMPL)
  find_path(ASL_INCLUDE_DIR nlp.h PATH_SUFFIXES ampl-netlib-solvers asl)
  find_library(ASL_LIBRARY NAMES amplsolver asl)
  if(NOT ASL_INCLUDE_DIR OR NOT ASL_LIBRARY)
    message(FATAL_ERROR "ORTHANT_WITH_AMPL needs the AMPL Solver Library: install "
      "libamplsolver-dev, or set ASL_INCLUDE_DIR and ASL_LIBRARY")
  endif()
  add_library(orthant_nl STATIC nl/nl_model.cpp nl/isolation.cpp)
  # The library's headers define macros such as `exit` and `filename`.
  set_source_files_properties(nl/nl_model.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  orthant_internal_target(orthant_nl)
  target_include_directories(orthant_nl SYSTEM PRIVATE "${ASL_INCLUDE_DIR}")
  target_link_libraries(orthant_nl PUBLIC orthant_io PRIVATE "${ASL_LIBRARY}" ${CMAKE_DL_LIBS})
endif()

if(ORTHANT_BUILD_FUZZ)
  add_subdirectory("${PROJECT_SOURCE_DIR}/fuzz" "${PROJECT_BINARY_DIR}/fuzz")
endif()
