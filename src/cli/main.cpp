#include "cli/commands.hpp"

int main(int argc, char** argv) { return shiftless::cli::run(argc, argv); }
