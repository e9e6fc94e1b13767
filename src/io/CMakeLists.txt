add_library(shiftless_io STATIC EXCLUDE_FROM_ALL
            cells.cpp columns.cpp decode.cpp lammps.cpp lines.cpp npy.cpp output_file.cpp particles.cpp
            pqr.cpp table.cpp writers.cpp xyz.cpp)
target_include_directories(shiftless_io PUBLIC "${PROJECT_SOURCE_DIR}/src")
shiftless_compile_options(shiftless_io)
set_target_properties(shiftless_io PROPERTIES UNITY_BUILD ${SHIFTLESS_UNITY} UNITY_BUILD_BATCH_SIZE 0)
