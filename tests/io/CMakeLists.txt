if(TARGET orthant_io)
  find_package(ZLIB REQUIRED)
  orthant_add_test(io orthant_io ZLIB::ZLIB)
endif()
