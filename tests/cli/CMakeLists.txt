include(command_test.cmake)
orthant_add_command_test(cli)
