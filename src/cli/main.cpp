#include "cli/command.hpp"

int main(int argc, char** argv) { return orthant::cli::run(argc, argv); }
