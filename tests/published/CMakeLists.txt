orthant_add_test(published orthant_gallery)
target_compile_definitions(test_published PRIVATE ORTHANT_DOCS="${Orthant_SOURCE_DIR}/docs")
