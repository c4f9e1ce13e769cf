#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace orthant::io {

/// Takes a file's content, part by part.
using Sink = std::function<void(std::string_view)>;

/// A file that is written whole or not at all: the content goes to a temporary file beside it,
/// which `commit` renames. Pipes and devices cannot be replaced and are written directly. Failures
/// throw InputError.
class OutputFile {
 public:
  /// Checks that the path can be written, and leaves no trace.
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile() { discard(); }

  [[nodiscard]] bool is_standard_output() const;

  /// Writes what `produce` gives to its sink.
  void write(const std::function<void(const Sink&)>& produce);

  /// Puts what was written in the file's place.
  void commit();

 private:
  [[noreturn]] void fail(const std::string& cause) const;
  [[nodiscard]] int open_temporary();
  [[nodiscard]] int open_destination();
  void discard();

  std::string path_;
  /// The file to replace, behind any symbolic links; empty if it is written directly.
  std::filesystem::path target_;
  std::filesystem::path temporary_;
};

}  // namespace orthant::io
