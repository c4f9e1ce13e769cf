// Gives any bytes to the readers. They must refuse them with a place, or return sound data that
// survives being written and read again.
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "io/read.hpp"
#include "io/write.hpp"

namespace orthant::io {
namespace {

void require(bool condition, const char* promise) {
  if (condition) return;
  std::fprintf(stderr, "broken promise: %s\n", promise);
  std::abort();
}

void check_matrix(const Entries& entries) {
  constexpr Index largest = 1000;  // The command checks memory before it builds.
  if (entries.rows > largest) return;
  const Matrix matrix = to_matrix(entries);
  std::string text = detail::text("%%MatrixMarket matrix coordinate real general\n", matrix.rows(),
                                  " ", matrix.cols(), " ", matrix.nonZeros(), "\n");
  for (Index i = 0; i < matrix.rows(); ++i) {
    Index previous = -1;
    for (Matrix::InnerIterator entry(matrix, i); entry; ++entry) {
      require(entry.col() > previous && entry.col() < matrix.cols(), "rows are sorted");
      require(std::isfinite(entry.value()) && entry.value() != 0, "entries are finite, not 0");
      previous = entry.col();
      text += std::to_string(i + 1) + " " + std::to_string(previous + 1) + " " +
              exact_text(entry.value()) + "\n";
    }
  }
  const Matrix again = to_matrix(read_square(TextFile::of("copy", text)));
  require(again.nonZeros() == matrix.nonZeros() && (again.coeffs() == matrix.coeffs()).all(),
          "numbers read back the same");
}

void check_vector(const TextFile& file, Index length, Values values) {
  const Entries entries = read_vector(file, length, values);
  const Vector vector = to_vector(entries);
  require(vector.size() == length, "a vector has the length asked for");
  require(values == Values::bounds ? !vector.hasNaN() : vector.array().isFinite().all(),
          "values are allowed");
  require(entries.place_of(length - 1).starts_with("input"), "elements have a place");
}

template <class Action>
void allow_refusal(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    require(std::string_view(error.what()).starts_with("input:"), "a refusal names the file");
  }
}

}  // namespace
}  // namespace orthant::io

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  namespace io = orthant::io;
  io::allow_refusal([&] {
    const auto file = io::TextFile::of("input", std::string(data, data + size));
    io::allow_refusal([&] { io::check_matrix(io::read_square(file)); });
    io::allow_refusal([&] { io::check_vector(file, 3, io::Values::bounds); });
    io::check_vector(file, static_cast<orthant::Index>(size % 5), io::Values::finite);
  });
  return 0;
}
