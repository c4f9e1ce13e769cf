include(CMakePackageConfigHelpers)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/Orthant")
get_target_property(library_type orthant TYPE)

install(TARGETS orthant EXPORT OrthantTargets)
install(DIRECTORY include/ DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}" PATTERN petsc.h EXCLUDE)
install(EXPORT OrthantTargets NAMESPACE orthant:: DESTINATION "${package_folder}")

configure_package_config_file(cmake/OrthantConfig.cmake.in OrthantConfig.cmake
  INSTALL_DESTINATION "${package_folder}")
# Programs written against a release keep working in every later one.
write_basic_package_version_file(OrthantConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/FindSuiteSparse.cmake "${PROJECT_BINARY_DIR}/OrthantConfig.cmake"
  "${PROJECT_BINARY_DIR}/OrthantConfigVersion.cmake" DESTINATION "${package_folder}")

# What the library itself links. A C or Fortran program needs the C++ runtime named too.
set(libraries ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
list(FILTER libraries INCLUDE REGEX "^(stdc\\+\\+|c\\+\\+|m)$")
list(APPEND libraries ${CMAKE_DL_LIBS})
list(TRANSFORM libraries PREPEND -l)
foreach(part IN ITEMS CHOLMOD UMFPACK)
  get_target_property(location SuiteSparse::${part} LOCATION)
  list(PREPEND libraries "${location}")
endforeach()
list(APPEND libraries ${OpenMP_CXX_LIBRARIES})
if(library_type STREQUAL "STATIC_LIBRARY")
  list(JOIN libraries " " pc_libraries)
else()
  list(JOIN libraries " " pc_private_libraries)
  file(RELATIVE_PATH path_to_library "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
  list(APPEND CMAKE_INSTALL_RPATH "$ORIGIN/${path_to_library}")
endif()
file(RELATIVE_PATH pc_includedir "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cmake/orthant.pc.in orthant.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/orthant.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
