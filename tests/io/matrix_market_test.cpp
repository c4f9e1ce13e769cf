#include <omp.h>

#include <random>

#include "io/write.hpp"
#include "reading.hpp"

namespace orthant::test {
namespace {

const std::string banner = "%%MatrixMarket matrix ";
const std::string general = banner + "coordinate real general\n";

TEST_CASE("every spelling of a Matrix Market file gives the same matrix") {
  const Matrix expected = matrix_of({{4, -1.5}, {0, 250}});
  for (const std::string& text : {
           general + "2 2 3\n1 1 4\n1 2 -1.5\n2 2 250\n",
           general + "2 2 3\n2 2 250\n1 2 -1.5\n1 1 4",
           general + "2 2 7\n1 1 1\n2 1 7\n1 2 -1.5\n1 1 3\n2 2 250\n2 1 -7\n2 1 0\n",
           general + "% note\n\n 2\t2  3 \n\n1 1 +4.\n%\n 1 2 -.15E1 % why\n2 2 2.5e+2\n\n \n",
           general + "2 2 3\r\n1 1 0.4D+01\r\n1 2 -15d-1\r2 2 250\r\n\x1a",
           general + "2.0 2.0 3\n1.0e0 1 4\n1 2 \xe2\x88\x92" + "1,5\n2\xc2\xa0" + "2 250\n",
           "\xef\xbb\xbf" + banner + "array real general\n2 2\n4\n0\n-1.5\n250\n",
           "```\n" + general + "2 2 3\n1 1 4\n1 2 -1.5\n2 2 250\n```\n",
           std::string(" %matrixmarket MATRIX Array Double GENERAL\n2 2\n4\n1e-999\n-1.5\n250\n"),
       }) {
    INFO(text);
    CHECK(same_matrix(square_from(text), expected));
  }
}

TEST_CASE("a stored triangle is mirrored") {
  const Matrix symmetric = matrix_of({{1, 2, 3}, {2, 0, 4}, {3, 4, 5}});
  for (const char* text : {"array integer symmetric\n3 3\n1\n2\n3\n0\n4\n5\n",
                           "coordinate real symmetric\n3 3 5\n1 1 1\n2 1 2\n3 1 3\n3 2 4\n3 3 5",
                           "coordinate real hermitian\n3 3 5\n1 1 1\n1 2 2\n3 1 3\n2 3 4\n3 3 5"}) {
    CHECK(same_matrix(square_from(banner + text), symmetric));
  }
  const Matrix skew = matrix_of({{0, -2, -3}, {2, 0, -4}, {3, 4, 0}});
  for (const char* text : {"array real skew-symmetric\n3 3\n2\n3\n4\n",
                           "coordinate real skew-symmetric\n3 3 3\n2 1 2\n1 3 -3\n3 2 4\n"}) {
    CHECK(same_matrix(square_from(banner + text), skew));
  }
  CHECK(same_matrix(square_from(banner + "coordinate real skew-symmetric\n2 2 2\n1 1 5\n2 1 1"),
                    matrix_of({{5, -1}, {1, 0}})));
  CHECK(same_matrix(square_from(banner + "coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n"),
                    matrix_of({{1, 1}, {1, 0}})));
}

TEST_CASE("a vector may be a column, a row or sparse") {
  for (const std::string& text :
       {banner + "array real general\n3 1\n1\n0\n-2\n", banner + "array real general\n1 3\n1 0 -2",
        general + "3 1 3\n3 1 -1\n1 1 1\n3 1 -1\n", general + "1 3 2\n1 1 1\n1 3 -2\n",
        std::string("%%MatrixMarket vector coordinate real general\n3 2\n1 1\n3 -2\n")}) {
    CHECK(vector_from(text, 3) == vector_of({1, 0, -2}));
  }
  CHECK(vector_from(banner + "array real general\n4 1\n-Inf\n+infinity\n1e999\n0.25-100\n", 4,
                    io::Values::bounds) == vector_of({-infinity, infinity, infinity, 0.25e-100}));
}

TEST_CASE("empty and all-zero matrices are read") {
  CHECK(square_from(general + "0 0 0\n").rows() == 0);
  CHECK(same_matrix(square_from(general + "2 2 0\n"), Matrix(2, 2)));
  CHECK(same_matrix(square_from(banner + "array real skew-symmetric\n1 1\n"), Matrix(1, 1)));
  CHECK(vector_from(banner + "array real general\n0 1\n", 0).size() == 0);
}

TEST_CASE("a bad Matrix Market file is refused with its line and the cause") {
  const std::string triangle = banner + "coordinate real symmetric\n";
  check_refusals(
      square_from,
      {{banner + "coordinate complex general\n1 1 1\n1 1 1 0\n", "f:1: complex"},
       {banner + "coordinate real\n1 1 0\n", "f:1: the banner's symmetry is missing"},
       {"%%Matrix Market matrix coordinate real general\n1 1 0\n", "f:1: the banner must begin"},
       {banner + "array pattern general\n1 1\n", "f:1: an array cannot"},
       {general + "% nothing\n", "f:2: the file ends before"},
       {general + "2 3 0\n", "f:2: the matrix is 2 x 3, but must be square"},
       {general + "-2 2 0\n", "f:2: the number of rows is '-2'"},
       {general + "4294967297 4294967297 1\n1 1 1\n", "f:2: the number of rows is"},
       {general + "2 2 2000000000\n1 1 1\n", "f:2: this line promises 2000000000 entries"},
       {banner + "array real general\n2000000000 2000000000\n1\n", "f:2: this line promises"},
       {general + "2 2 1\n1 1 1\n\n2 2 1\n", "f:5: line 2 promises 1 entries"},
       {general + "2 2 1\r\n\r0 1 1\n", "f:4: the row is '0', outside the limits 1 to 2; Matrix"},
       {general + "2 2 1\n1 4294967297 1\n", "f:3: the column is '4294967297'"},
       {general + "2 2 1\n1 1.5\n", "f:3: the column must be a whole number"},
       {general + "2 2 1\n1 1\n", "f:3: the value is missing"},
       {general + "2 2 1\n1 1 1 0\n", "f:3: unexpected '0'"},
       {general + "2 2 1\n1 1 1.5x\n", "f:3: '1.5x' is not a number"},
       {general + "2 2 1\n1 1 0x10\n", "f:3: '0x10' is not a number"},
       {general + "2 2 1\n1 1 NaN\n", "f:3: 'NaN' is not a number"},
       {general + "2 2 1\n1 1 1e400\n", "f:3: '1e400' is not finite"},
       {general + "2 2 1\n1 1 1,250\n", "f:3: the comma in '1,250'"},
       {general + "2 2 3\n1 2 1e308\n1 2 1e308\n2 1 1\n", "f:4: this entry and its duplicates"},
       {banner + "coordinate integer general\n1 1 1\n1 1 2.5\n", "f:3: '2.5' is not whole"},
       {banner + "array real general\n2 2\n1 2\n3 4\n", "f:3: unexpected '2'"},
       {triangle + "2 2 2\n2 1 5\n1 2 5\n", "f:4: this entry's mirror image"}});
  check_refusals([](const std::string& text) { vector_from(text, 2, io::Values::bounds); },
                 {{general + "2000000000 1 0\n", "f:2: the vector has 2000000000 entries"},
                  {general + "2 2 0\n", "f:2: expected one row or column"},
                  {general + "2 1 2\n1 1 inf\n1 1 -inf\n", "f:4: this entry and its duplicates"}});
}

TEST_CASE("a file of several pieces reads alike on any number of threads") {
  constexpr int size = 5000;
  constexpr int count = 90000;
  std::mt19937 generator(1);
  std::vector<Eigen::Triplet<double>> triplets;
  std::string body;
  for (int k = 0; k < count; ++k) {
    // Row 0 is long and has many duplicates.
    const int row = k % 10 == 0 ? 0 : static_cast<int>(generator() % size);
    triplets.emplace_back(row, generator() % size, std::normal_distribution()(generator));
    body += std::to_string(row + 1) + " " + std::to_string(triplets.back().col() + 1) + " " +
            io::exact_text(triplets.back().value()) + "\n";
  }
  REQUIRE(body.size() > 2 << 20);
  Matrix expected(size, size);
  expected.setFromTriplets(triplets.begin(), triplets.end());
  const std::string text = general + "5000 5000 90000\n" + body;
  const std::string twice_wrong = text + "1 1 x\n" + body + "1 1 y\n";
  const int usual_threads = omp_get_max_threads();
  for (const int threads : {1, 3}) {
    omp_set_num_threads(threads);
    CHECK((square_from(text) - expected).norm() == 0);
    check_refusals(square_from, {{twice_wrong, "f:90003: 'x'"}});
  }
  omp_set_num_threads(usual_threads);
}

}  // namespace
}  // namespace orthant::test
