if(NOT ORTHANT_WITH_PYTHON OR NOT ORTHANT_TEST_PYTHON)
  return()
endif()
add_test(NAME python
  COMMAND "${ORTHANT_TEST_PYTHON}" -B -m pytest -q -p no:cacheprovider "${CMAKE_CURRENT_SOURCE_DIR}")
set_tests_properties(python PROPERTIES
  ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;MPLBACKEND=agg")
