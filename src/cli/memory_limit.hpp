#pragma once

// Under `ulimit -v`, the threads of OpenBLAS and of OpenMP fail in ways that cannot be caught.
namespace orthant::cli {

/// OpenBLAS starts a thread for each core as it is loaded. Each wants 128 MB and asks for ever,
/// so that the process hangs. Only the environment prevents that: under a tight limit, this
/// restarts the program with OPENBLAS_NUM_THREADS=1. It must run before libraries initialize.
void restart_if_memory_is_tight(int argc, char** argv, char** environment);

/// OpenMP ends the process if it cannot start a thread. Under a limit, this starts as many as
/// fit while there is still room.
void start_threads_within_limit();

}  // namespace orthant::cli
