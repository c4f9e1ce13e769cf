#pragma once

#include "io/read.hpp"
#include "support/checks.hpp"

namespace orthant::test {

inline Matrix square_from(const std::string& bytes) {
  return io::to_matrix(io::read_square(io::TextFile::of("f", bytes)));
}

inline Vector vector_from(const std::string& bytes, Index length,
                          io::Values values = io::Values::finite) {
  return io::to_vector(io::read_vector(io::TextFile::of("f", bytes), length, values));
}

inline bool same_matrix(const Matrix& first, const Matrix& second) {
  return first.rows() == second.rows() && first.nonZeros() == second.nonZeros() &&
         first.toDense() == second.toDense();
}

/// A file's content, and the start of the message that it must get.
using Refusals = std::initializer_list<std::pair<std::string, std::string>>;

template <class Read>
void check_refusals(const Read& read, Refusals refusals) {
  for (const auto& expected : refusals) {
    INFO(expected.first);
    CHECK(refusal([&] { read(expected.first); }).substr(0, expected.second.size()) ==
          expected.second);
  }
}

}  // namespace orthant::test
