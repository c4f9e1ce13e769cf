if(ORTHANT_WITH_AMPL)
  include(../cli/command_test.cmake)
  orthant_add_command_test(ampl)
endif()
