#include <atomic>

#include "automatic/builders.hpp"
#include "gallery/gallery.hpp"

// Eigen calls malloc directly, so replacing operator new would not see it.
#if defined(__SANITIZE_ADDRESS__)
#define ORTHANT_COUNTS_BY_SANITIZER
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define ORTHANT_COUNTS_BY_SANITIZER
#endif
#endif

#if defined(ORTHANT_COUNTS_BY_SANITIZER) || defined(__GLIBC__)
namespace {
std::atomic<long> allocations{0};
}

#ifdef ORTHANT_COUNTS_BY_SANITIZER
extern "C" void __sanitizer_malloc_hook(const volatile void* /*block*/, std::size_t /*bytes*/) {
  ++allocations;
}
#else
extern "C" {
void* __libc_malloc(std::size_t bytes);
void* __libc_calloc(std::size_t count, std::size_t bytes);
void* __libc_memalign(std::size_t alignment, std::size_t bytes);

void* malloc(std::size_t bytes) noexcept {
  ++allocations;
  return __libc_malloc(bytes);
}

void* calloc(std::size_t count, std::size_t bytes) noexcept {
  ++allocations;
  return __libc_calloc(count, bytes);
}

void* aligned_alloc(std::size_t alignment, std::size_t bytes) noexcept {
  ++allocations;
  return __libc_memalign(alignment, bytes);
}
}
#endif

namespace orthant::test {

TEST_CASE("after set-up an iteration with GMRES allocates nothing") {
  const auto instance = gallery::make("block-convective", 70);
  for (const Method method : {Method::automatic, Method::newton}) {
    INFO(to_string(method));
    std::vector<long> counts;
    counts.reserve(100);
    Options options = options_of(method, LinearSolver::krylov);
    options.threads = 2;
    options.on_iteration = [&](const Iteration&) {
      counts.push_back(allocations);
      return true;
    };
    Solver solver(instance.problem, options);
    REQUIRE(solver.solve(instance.starts[0]).solved());
    REQUIRE(counts.size() > 3);
    CHECK(counts[1] > counts[0]);
    CHECK(counts.back() == counts[1]);

    counts.clear();
    REQUIRE(solver.solve(instance.starts[0]).solved());
    CHECK(counts.back() == counts[0]);
  }
}

}  // namespace orthant::test
#endif
