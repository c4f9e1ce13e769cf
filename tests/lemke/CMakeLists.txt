orthant_add_test(lemke orthant_gallery $<TARGET_NAME_IF_EXISTS:orthant_io>)
if(TARGET orthant_io)
  target_compile_definitions(test_lemke PRIVATE ORTHANT_HAS_READERS)
endif()
