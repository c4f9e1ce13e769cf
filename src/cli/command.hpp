#pragma once

namespace orthant::cli {

/// Runs the `orthant` command. Returns 0 if solved, 1 if not, and 2 for bad input or usage.
int run(int argc, char** argv);

}  // namespace orthant::cli
