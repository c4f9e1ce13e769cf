#pragma once

#include <optional>
#include <string>
#include <string_view>

// The layers between a file's bytes and its text. Errors name the cause but not the file.
namespace orthant::io {

/// The content of gzip data; empty if the bytes are not gzip.
std::optional<std::string> gunzip(std::string_view bytes);

/// UTF-16 or UTF-32 text as UTF-8; empty if the bytes are neither.
std::optional<std::string> narrow_text(std::string_view bytes);

/// Throws InputError for a well-known binary format, saying what to do with it.
void refuse_binary_format(std::string_view bytes);

}  // namespace orthant::io
