cmake_minimum_required(VERSION 3.22)
project(Consumer LANGUAGES CXX)

if(ORTHANT_URL)
  include(FetchContent)
  FetchContent_Declare(Orthant GIT_REPOSITORY "${ORTHANT_URL}" GIT_TAG "${ORTHANT_TAG}")
  FetchContent_MakeAvailable(Orthant)
else()
  find_package(Orthant 0.1 REQUIRED)
endif()

add_executable(consumer "${EXAMPLE}")
target_link_libraries(consumer PRIVATE orthant::orthant)
