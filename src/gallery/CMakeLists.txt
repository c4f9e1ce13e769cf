file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(orthant_gallery STATIC EXCLUDE_FROM_ALL ${sources})
orthant_internal_target(orthant_gallery)
target_link_libraries(orthant_gallery PUBLIC orthant)
# Most of a source's compile time goes to Eigen's headers.
set_target_properties(orthant_gallery PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
