if(NOT SHIFTLESS_CLI AND NOT SHIFTLESS_PYTHON AND NOT SHIFTLESS_TESTS)
  return()
endif()
shiftless_require(ZLIB zlib1g-dev)

add_library(shiftless_io STATIC EXCLUDE_FROM_ALL
            bytes.cpp cells.cpp columns.cpp decode.cpp key_values.cpp lammps_data.cpp lammps_dump.cpp lines.cpp mol2.cpp npy.cpp
            particles.cpp pqr.cpp remarks.cpp table.cpp table_header.cpp xyz.cpp xyz_columns.cpp
            output_file.cpp results.cpp write_numpy.cpp write_text.cpp write_vtk.cpp)
target_include_directories(shiftless_io PUBLIC "${PROJECT_SOURCE_DIR}/src")
target_link_libraries(shiftless_io PRIVATE ZLIB::ZLIB)
shiftless_compile_options(shiftless_io)
set_target_properties(shiftless_io PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD ${SHIFTLESS_UNITY} UNITY_BUILD_BATCH_SIZE 0)
