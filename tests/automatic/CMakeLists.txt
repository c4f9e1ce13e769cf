find_library(SUITESPARSE_CONFIG_LIBRARY suitesparseconfig REQUIRED)
orthant_add_test(automatic orthant_gallery SuiteSparse::UMFPACK "${SUITESPARSE_CONFIG_LIBRARY}"
  $<TARGET_NAME_IF_EXISTS:orthant_io>)
if(TARGET orthant_io)
  target_compile_definitions(test_automatic PRIVATE ORTHANT_HAS_READERS)
endif()
