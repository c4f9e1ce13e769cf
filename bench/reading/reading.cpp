// Reads one matrix as the command does, and prints the seconds, the entries and their sum.
#include <chrono>
#include <cstdio>

#include "io/read.hpp"

int main(int argc, char** argv) try {
  namespace io = orthant::io;
  if (argc != 2) throw orthant::InputError("usage: bench_reading M.mtx");
  const auto start = std::chrono::steady_clock::now();
  const orthant::Matrix matrix = io::to_matrix(io::read_square(io::TextFile::open(argv[1])));
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  std::printf("%.6f %td %.17g\n", elapsed.count(), matrix.nonZeros(), matrix.sum());
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
