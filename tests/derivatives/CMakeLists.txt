include(../support/page_examples.cmake)
orthant_page_examples(derivatives.md cpp "${CMAKE_CURRENT_BINARY_DIR}/derivatives_page.inc")
orthant_add_test(derivatives orthant_gallery)
target_include_directories(test_derivatives SYSTEM PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
