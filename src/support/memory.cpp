#include "support/memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>

namespace orthant::detail {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;

bool deserves_huge_pages(std::size_t bytes) { return bytes >= huge_page / 2; }

}  // namespace

void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(huge_page, huge_page, data, bytes) != nullptr) {
    madvise(data, bytes / huge_page * huge_page, MADV_HUGEPAGE);
  }
#endif
}

void* allocate_bytes(std::size_t bytes) {
  if (!deserves_huge_pages(bytes)) return ::operator new(bytes);
  const std::size_t rounded = (bytes + huge_page - 1) / huge_page * huge_page;
  void* data = ::operator new (rounded, std::align_val_t{huge_page});
  prefer_huge_pages(data, rounded);
  return data;
}

void free_bytes(void* data, std::size_t bytes) noexcept {
  if (deserves_huge_pages(bytes)) {
    ::operator delete (data, std::align_val_t{huge_page});
  } else {
    ::operator delete(data);
  }
}

std::int64_t peak_memory() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
#ifdef __APPLE__
  return usage.ru_maxrss;
#else
  return std::int64_t{usage.ru_maxrss} * 1024;
#endif
}

}  // namespace orthant::detail
