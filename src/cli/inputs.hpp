#pragma once

#include "cli/arguments.hpp"
#include "cli/job.hpp"

namespace orthant::cli {

/// Reads or builds the problem of a `solve` or `run` request.
Job load_job(const Request& request);

/// The vector that --start gives.
Vector read_start(const std::string& argument, Index size);

}  // namespace orthant::cli
