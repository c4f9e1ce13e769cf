enable_language(C)
include(../support/page_examples.cmake)
orthant_page_examples(c.md c "${CMAKE_CURRENT_BINARY_DIR}/page.c")

add_executable(test_capi capi_test.c)
add_executable(test_capi_page "${CMAKE_CURRENT_BINARY_DIR}/page.c")
foreach(name IN ITEMS capi capi_page)
  set_target_properties(test_${name} PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
  target_compile_options(test_${name} PRIVATE -Wall -Wextra -Wstrict-prototypes -pedantic-errors)
  target_link_libraries(test_${name} PRIVATE orthant m)
  add_test(NAME ${name} COMMAND test_${name})
endforeach()
set_tests_properties(capi_page PROPERTIES
  PASS_REGULAR_EXPRESSION "solved: x = \\(0.5, 0\\)\nsolved: x = \\(1, 1\\)")
