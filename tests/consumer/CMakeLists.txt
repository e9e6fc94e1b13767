# A project outside Shiftless, as a user would write it.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES ${LANGUAGES})
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(shiftless GIT_REPOSITORY "${REPOSITORY}" GIT_TAG main)
  FetchContent_MakeAvailable(shiftless)
else()
  find_package(shiftless 0.1 REQUIRED)
endif()

set(examples "${CMAKE_CURRENT_SOURCE_DIR}/../../examples")
if("CXX" IN_LIST LANGUAGES)
  add_executable(from_cxx main.cpp second_unit.cpp)
  # One unit inlines what the other calls, which is when the linker mixes their copies.
  set_source_files_properties(second_unit.cpp PROPERTIES COMPILE_OPTIONS -O2)
  target_link_libraries(from_cxx PRIVATE shiftless::shiftless)
else()
  add_executable(from_c "${examples}/from_c.c")
  target_link_libraries(from_c PRIVATE shiftless::c m)
  add_executable(from_fortran "${examples}/from_fortran.f90")
  target_link_libraries(from_fortran PRIVATE shiftless::fortran)
endif()

if(NOT REPOSITORY)
  add_subdirectory(../release release)
endif()
