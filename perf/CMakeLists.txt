add_executable(scratch /tmp/w/scratch.cpp)
target_link_libraries(scratch PRIVATE shiftless shiftless_samples)
