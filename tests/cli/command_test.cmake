set(ORTHANT_TEST_PYTHON "" CACHE FILEPATH "A Python with the packages that the tests need")

# Runs the current directory's pytest files on the built command.
function(orthant_add_command_test name)
  if(NOT TARGET orthant_cli OR NOT ORTHANT_TEST_PYTHON)
    return()
  endif()
  add_test(NAME ${name} COMMAND "${ORTHANT_TEST_PYTHON}" -B -m pytest -q -p no:cacheprovider
    "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "ORTHANT_COMMAND=$<TARGET_FILE:orthant_cli>")
endfunction()
