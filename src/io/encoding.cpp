#include "io/encoding.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <orthant/types.hpp>

#include "support/text.hpp"

namespace orthant::io {
namespace {

constexpr std::string_view gzip_signature = "\x1f\x8b";

struct WideEncoding {
  std::string_view mark;
  std::size_t width;
  bool big_endian;
};

std::optional<WideEncoding> wide_encoding_of(std::string_view bytes) {
  constexpr std::array<WideEncoding, 4> marked{{{{"\xff\xfe\0\0", 4}, 4, false},
                                                {{"\0\0\xfe\xff", 4}, 4, true},
                                                {"\xff\xfe", 2, false},
                                                {"\xfe\xff", 2, true}}};
  for (const auto& encoding : marked) {
    if (bytes.starts_with(encoding.mark)) return encoding;
  }
  // Without a mark, every other byte of UTF-16 that begins in ASCII is zero.
  if (bytes.size() < 4) return std::nullopt;
  for (const bool big_endian : {false, true}) {
    const std::size_t high = big_endian ? 0 : 1;
    if (bytes[high] == 0 && bytes[high + 2] == 0 && bytes[1 - high] != 0 && bytes[3 - high] != 0) {
      return WideEncoding{"", 2, big_endian};
    }
  }
  return std::nullopt;
}

// Characters beyond 16 bits can only stand in titles and comments, so they become U+FFFD.
void append_utf8(std::string& out, std::uint32_t code) {
  if (code > 0xffff || (code >= 0xd800 && code < 0xe000)) code = 0xfffd;
  if (code < 0x80) {
    out += static_cast<char>(code);
    return;
  }
  if (code < 0x800) {
    out += static_cast<char>(0xc0 | code >> 6);
  } else {
    out += static_cast<char>(0xe0 | code >> 12);
    out += static_cast<char>(0x80 | (code >> 6 & 0x3f));
  }
  out += static_cast<char>(0x80 | (code & 0x3f));
}

}  // namespace

std::optional<std::string> gunzip(std::string_view bytes) {
  if (!bytes.starts_with(gzip_signature)) return std::nullopt;
  z_stream stream{};
  constexpr int gzip_wrapper = 16;
  if (inflateInit2(&stream, MAX_WBITS + gzip_wrapper) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> guard(&stream, inflateEnd);
  std::string content;
  std::array<char, 1 << 16> buffer;
  for (;;) {
    const auto offered = static_cast<uInt>(std::min<std::size_t>(bytes.size(), 1 << 30));
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream.avail_out = buffer.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    bytes.remove_prefix(offered - stream.avail_in);
    content.append(buffer.data(), buffer.size() - stream.avail_out);
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status == Z_BUF_ERROR) throw InputError("the gzip data is cut short");
    if (status == Z_STREAM_END) {
      // Padding may follow, or further members, as `cat a.gz b.gz` makes.
      if (bytes.find_first_not_of('\0') == std::string_view::npos) return content;
      inflateReset(&stream);
    } else if (status != Z_OK) {
      throw InputError(
          detail::text("the gzip data is damaged: ", stream.msg ? stream.msg : "unknown cause"));
    }
  }
}

std::optional<std::string> narrow_text(std::string_view bytes) {
  const auto encoding = wide_encoding_of(bytes);
  if (!encoding) return std::nullopt;
  bytes.remove_prefix(encoding->mark.size());
  const std::size_t width = encoding->width;
  if (bytes.size() % width != 0) {
    throw InputError(detail::text("the UTF-", 8 * width, " text ends in half a character"));
  }
  std::string narrow;
  narrow.reserve(bytes.size() / width);
  for (std::size_t start = 0; start < bytes.size(); start += width) {
    std::uint32_t code = 0;
    for (std::size_t k = 0; k < width; ++k) {
      const std::size_t position = start + (encoding->big_endian ? k : width - 1 - k);
      code = code << 8 | static_cast<unsigned char>(bytes[position]);
    }
    append_utf8(narrow, code);
  }
  return narrow;
}

void refuse_binary_format(std::string_view bytes) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 10> formats{{
      {"PK\x03\x04", "a zip archive, workbook or .npz file; save it as Matrix Market or CSV"},
      {"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"},
      {"\x93NUMPY", "a .npy file; save it with numpy.savetxt or scipy.io.mmwrite"},
      {"MATLAB 5.0 MAT-file", "a .mat file; save it with writematrix or as Matrix Market"},
      {"MATLAB 7.3 MAT-file", "a .mat file; save it with writematrix or as Matrix Market"},
      {"\x89HDF", "an HDF5 file; save it as Matrix Market or CSV"},
      {"BZh91AY", "compressed with bzip2; unpack it or use gzip"},
      {"\xfd\x37zXZ", "compressed with xz; unpack it or use gzip"},
      {"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it or use gzip"},
      {gzip_signature, "compressed twice; unpack it once"},
  }};
  for (const auto& [signature, advice] : formats) {
    if (bytes.starts_with(signature)) throw InputError(detail::text("this is ", advice));
  }
  constexpr std::size_t tar_signature_offset = 257;
  if (bytes.substr(std::min(bytes.size(), tar_signature_offset)).starts_with("ustar") &&
      bytes[tar_signature_offset - 1] == 0) {
    throw InputError("this is a tar archive; unpack it");
  }
}

}  // namespace orthant::io
