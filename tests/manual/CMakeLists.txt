include(../support/page_examples.cmake)

# A page's C++ blocks make one program, whose output must match the pattern.
function(orthant_add_page_test name page pattern)
  orthant_page_examples(${page} cpp "${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp")
  add_executable(page_${name} "${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp")
  target_compile_options(page_${name} PRIVATE -O0 -Wall -Wextra)
  target_link_libraries(page_${name} PRIVATE orthant::orthant)
  add_test(NAME page_${name} COMMAND page_${name})
  set_tests_properties(page_${name} PROPERTIES PASS_REGULAR_EXPRESSION "${pattern}")
endfunction()

orthant_add_page_test(readme ../README.md "^1.5 +0\n$")
orthant_add_page_test(tutorial tutorial.md "^load 1: [^\n]*\nload 2: [^\n]*\nload 3: [^\n]*\n$")
