#include <zlib.h>

#include "reading.hpp"

namespace orthant::test {
namespace {

std::string gzipped(std::string text) {
  z_stream stream{};
  deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

std::string widened(std::u32string_view text, int width, bool big_endian) {
  std::string bytes;
  for (const char32_t code : text) {
    for (int k = 0; k < width; ++k) {
      bytes += static_cast<char>(code >> 8 * (big_endian ? width - 1 - k : k));
    }
  }
  return bytes;
}

TEST_CASE("vectors read as NumPy, MATLAB, pandas, R and spreadsheets write them") {
  for (const char* text :
       {"# q\n-1.500000000000000000e+00\n2.0e+00\n2.5e-01\n",
        "  -1.5000000e+00   2.0000000e+00   2.5000000e-01\r\n", "-1.5,2,0.25",
        "-1.5, 2, 0.25,\n,,,\n", "[-1.5; 2; 0.25]", "-1.5\r2\r0.25\r",
        "\xef\xbb\xbf-1.5\n2\n0.25\n", "Loads of 2024\n\nq in \xb5m\n-1.5\n2\n\n0.25\n",
        "3-point load\n-1.5\n2 # middle\n0.25\n", "a;b;c\n-1,5;2;0,25\n", "q\n-1,5\n2\n0,25\n",
        "-1,50\n2,00\n0,25\n", "\"-1,5\"\n\"2\"\n\"0,25\"\n", "-1,5\t2\t0,25\n",
        "-1,500;\n2,000;\n0,250;\n", ",-1.5\n,2\n,0.25\n", ",0\n0,-1.5\n1,2.0\n2,0.25\n",
        "\"\",\"x\"\n\"1\",-1.5\n\"2\",2\n\"3\",0.25\n"}) {
    INFO(std::string(text));
    CHECK(vector_from(text, 3) == vector_of({-1.5, 2, 0.25}));
  }
  CHECK(vector_from("1,234.5;-7", 2) == vector_of({1234.5, -7}));
  CHECK(vector_from("1.234,5;0,5", 2) == vector_of({1234.5, 0.5}));
  CHECK(vector_from("1\u00a0234,5;2 000", 2) == vector_of({1234.5, 2000}));
  CHECK(vector_from("Inf\n-inf\n", 2, io::Values::bounds) == vector_of({infinity, -infinity}));
  CHECK(vector_from("", 0).size() == 0);
}

TEST_CASE("the expected shape settles what a comma means") {
  CHECK(vector_from("1,5\n", 1) == vector_of({1.5}));
  CHECK(vector_from("1,5\n", 2) == vector_of({1, 5}));
  CHECK(vector_from("1,05\n2,5\n", 2) == vector_of({1.05, 2.5}));
  CHECK(vector_from("sep=;\n1,5\n2,5\n", 2) == vector_of({1.5, 2.5}));
  CHECK(same_matrix(square_from("1,5\n"), matrix_of({{1.5}})));
  CHECK(same_matrix(square_from("1,5\n2,5\n"), matrix_of({{1, 5}, {2, 5}})));
}

TEST_CASE("a dense matrix reads by rows") {
  for (const char* text :
       {"2 -0.5\n0 3\n", "a,b\n2,-0.5\n0,3\n", "sep=;\n2;-0,5;\n0;3;\n;;\n", "2,0 -0,5\n0,0 3,0\n",
        "[[ 2. -0.5]\n [ 0. 3. ]]", "2|-0.5\n0|3\n", ",0,1\n0,2,-0.5\n1,0,3\n"}) {
    INFO(std::string(text));
    CHECK(same_matrix(square_from(text), matrix_of({{2, -0.5}, {0, 3}})));
  }
}

TEST_CASE("a doubtful table is refused with its line and the cause") {
  check_refusals([](const std::string& text) { vector_from(text, 3); },
                 {{"", "f:1: the file holds no numbers"},
                  {"a,b,c\n", "f:1: expected numbers"},
                  {"1\n2\n", "f:1: the vector has 2 entries, but the problem has 3"},
                  {"0\n1.5\n2\n3\n", "f:1: the vector has 4 entries"},
                  {"1.O\n1\n2\n3\n", "f:1: '1.O' is not a number"},
                  {"nan\n1\n2\n3\n", "f:1: 'nan' is not a number"},
                  {"1\n#N/A\n2\n3\n", "f:2: '#N/A' is not a number"},
                  {"1\n(2)\n3\n", "f:2: '(2)' is not a number"},
                  {"1\n2\ninf\n", "f:3: 'inf' is not finite"},
                  {"1\n2\n3\nTotal 6\n", "f:4: this row, 'Total 6', has 2 values"},
                  {"1;2 3;4\n", "f:1: '2 3' is not a number"},
                  {"1,,2,3\n", "f:1: a cell is empty"},
                  {"0,5\n1,7\n2,3\n", "f:1: '0,5' could be two columns"},
                  {"a,b\n4,5\n1,7\n2,3\n", "f:2: expected one row or column"},
                  {"1,234.5\n2,345.5\n3,456.5\n", "f:1: expected one row or column"},
                  {"7\n1,234\n8\n", "f:2: the comma in '1,234' could mark"},
                  {"0,5\n1.234\n8\n", "f:1: '0,5' has a decimal comma, but '1.234' in line 2"},
                  {std::string("1\n2\0\n3\n", 7), "f:2: this is binary data"},
                  {"\x93NUMPY", "f: this is a .npy file"}});
  check_refusals([](const std::string& text) { vector_from(text, 2); },
                 {{"4,1\n2,3\n", "f:1: '4,1' could be two columns"}});
  check_refusals(square_from, {{"1 2\n3\n", "f:2: this row, '3', has 1 values, but line 1 has 2"},
                               {"1 1 5\n2 2 5\n", "f:1: the matrix is 2 x 3"},
                               {"# type: sparse matrix\n1 1 5\n2 2 5\n3 3 5\n", "f:1: Octave"}});
}

TEST_CASE("UTF-16, UTF-32 and gzip are undone") {
  const std::u32string text = U"\ufeff\u8377\u91cd\r\n\u22121,5\r\n2\r\n";
  for (const std::string& bytes :
       {widened(text, 2, false), widened(text, 2, true), widened(text, 4, false),
        widened(text, 4, true), widened(U"-1.5\n2\n", 2, false), gzipped(widened(text, 2, false)),
        gzipped("-1.5\n") + gzipped("2\n")}) {
    CHECK(vector_from(bytes, 2) == vector_of({-1.5, 2}));
  }
  const std::string packed = gzipped("1\n");
  std::string flipped = packed;
  flipped[packed.size() - 6] ^= 1;
  check_refusals(square_from, {{packed.substr(0, packed.size() - 1), "f: the gzip data is cut"},
                               {flipped, "f: the gzip data is damaged"},
                               {packed + "trailing", "f: the gzip data is damaged"},
                               {widened(text, 2, false) + "x", "f: the UTF-16 text ends in half"}});
}

}  // namespace
}  // namespace orthant::test
