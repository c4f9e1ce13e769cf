#include "support/memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>

#include "support/parallel.hpp"

namespace orthant::detail {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;

}  // namespace

void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(huge_page, huge_page, data, bytes) != nullptr) {
    madvise(data, bytes / huge_page * huge_page, MADV_HUGEPAGE);
  }
#endif
}

void map_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  constexpr std::size_t chunk = std::size_t{64} << 10;  // a multiple of every page size
  if (bytes < 4 * chunk || std::align(chunk, chunk, data, bytes) == nullptr) return;
  const std::size_t chunks = bytes / chunk;
  const int tasks = static_cast<int>(std::min<std::size_t>(omp_get_max_threads(), chunks));
  parallel_tasks(tasks, [&](std::size_t task) {
    const std::size_t first = chunks * task / tasks;
    // If this fails, as it does before Linux 5.14, the pages come when they are touched.
    madvise(static_cast<char*>(data) + first * chunk, (chunks * (task + 1) / tasks - first) * chunk,
            MADV_POPULATE_WRITE);
  });
#endif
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
