#include "io/text_file.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <array>

#include "io/descriptor.hpp"
#include "io/encoding.hpp"

namespace orthant::io {

TextFile TextFile::open(const std::string& path) {
  const bool standard_input = path == "-";
  TextFile file(standard_input ? "standard input" : path);
  const Descriptor descriptor(standard_input ? ::dup(STDIN_FILENO)
                                             : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!descriptor.is_open()) file.fail(nullptr, "cannot open it: ", system_cause());
  try {
    file.load(descriptor.get());
    file.decode();
  } catch (const std::bad_alloc&) {
    file.fail(nullptr, "there is not enough memory to read it");
  }
  return file;
}

TextFile TextFile::of(std::string name, std::string bytes) {
  TextFile file(std::move(name));
  file.hold(std::move(bytes));
  file.decode();
  return file;
}

Index TextFile::line_of(const char* position) const {
  const char* end = text_.data() + text_.size();
  Index line = 1;
  for (const char* c = text_.data(); c < position; ++c) {
    if (*c == '\n' || (*c == '\r' && (c + 1 == end || c[1] != '\n'))) ++line;
  }
  return line;
}

std::string TextFile::place(const char* position) const {
  return position == nullptr ? name_ : detail::text(name_, ":", line_of(position));
}

void TextFile::load(int descriptor) {
  constexpr off_t worth_mapping = 1 << 20;
  struct stat status {};
  if (::fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) &&
      status.st_size >= worth_mapping) {
    const auto size = static_cast<std::size_t>(status.st_size);
    void* start = ::mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (start != MAP_FAILED) {
      storage_ = std::shared_ptr<void>(start, [size](void* mapped) { ::munmap(mapped, size); });
      text_ = {static_cast<const char*>(start), size};
      return;
    }
  }
  std::string bytes;
  std::array<char, 1 << 16> buffer;
  for (;;) {
    const ssize_t count = ::read(descriptor, buffer.data(), buffer.size());
    if (count == 0) break;
    if (count > 0) bytes.append(buffer.data(), count);
    if (count < 0 && errno != EINTR) fail(nullptr, "cannot read it: ", system_cause());
  }
  hold(std::move(bytes));
}

void TextFile::hold(std::string bytes) {
  const auto owned = std::make_shared<const std::string>(std::move(bytes));
  text_ = *owned;
  storage_ = owned;
}

void TextFile::decode() {
  try {
    if (auto content = gunzip(text_)) hold(std::move(*content));
    refuse_binary_format(text_);
    if (auto narrow = narrow_text(text_)) hold(std::move(*narrow));
  } catch (const InputError& error) {
    fail(nullptr, error.what());
  }
}

}  // namespace orthant::io
