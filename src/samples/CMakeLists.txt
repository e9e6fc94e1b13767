add_library(shiftless_samples STATIC EXCLUDE_FROM_ALL samples.cpp)
target_include_directories(shiftless_samples PUBLIC "${PROJECT_SOURCE_DIR}/src")
shiftless_compile_options(shiftless_samples)
