#include "support/threads.hpp"

#include <dlfcn.h>
#include <omp.h>
#include <sys/mman.h>

#include <algorithm>
#include <mutex>
#include <new>
#include <vector>

namespace orthant::detail {
namespace {

constexpr double operations_worth_threads = 2e9;

// OpenBLAS has one thread count for the whole process. While scopes overlap it gets the least that
// any of them asks for, and the last one to leave restores the program's own setting.
class OpenBlasThreads {
 public:
  void enter(int threads) {
    if (set_ == nullptr || get_ == nullptr) return;
    const std::lock_guard lock(mutex_);
    claim_buffer();
    if (requests_.empty()) own_setting_ = get_();
    requests_.push_back(threads);
    apply();
  }

  void leave(int threads) {
    if (set_ == nullptr || get_ == nullptr) return;
    const std::lock_guard lock(mutex_);
    requests_.erase(std::find(requests_.begin(), requests_.end(), threads));
    apply();
  }

 private:
  // OpenBLAS maps 128 MB on first use and keeps them. If it cannot, it tries again for ever.
  void claim_buffer() {
    if (has_buffer_ || allocate_ == nullptr || release_ == nullptr) return;
    constexpr std::size_t bytes = std::size_t{129} << 20;
    void* room = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED) throw std::bad_alloc();
    munmap(room, bytes);
    release_(allocate_(0));
    has_buffer_ = true;
  }

  void apply() {
    int threads = own_setting_;
    for (const int request : requests_) threads = std::min(threads, request);
    if (threads != get_()) set_(threads);
  }

  // Looked up at run time, because the BLAS behind SuiteSparse is the system's choice.
  void (*set_)(int) = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT,
                                                            "openblas_set_num_threads"));
  int (*get_)() = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_num_threads"));
  void* (*allocate_)(int) = reinterpret_cast<void* (*)(int)>(dlsym(RTLD_DEFAULT,
                                                                   "blas_memory_alloc"));
  void (*release_)(void*) = reinterpret_cast<void (*)(void*)>(dlsym(RTLD_DEFAULT,
                                                                    "blas_memory_free"));
  bool has_buffer_ = false;
  std::mutex mutex_;
  std::vector<int> requests_;
  int own_setting_ = 1;
};

OpenBlasThreads& open_blas_threads() {
  static OpenBlasThreads threads;
  return threads;
}

}  // namespace

ThreadScope::ThreadScope(int threads) : previous_(omp_get_max_threads()) {
  if (threads > 0) omp_set_num_threads(threads);
}

ThreadScope::~ThreadScope() { omp_set_num_threads(previous_); }

BlasScope::BlasScope(double operations)
    : previous_threads_(omp_get_max_threads()),
      previous_levels_(omp_get_max_active_levels()),
      blas_threads_(
          operations < operations_worth_threads || omp_in_parallel() != 0 ? 1 : previous_threads_) {
  open_blas_threads().enter(blas_threads_);
  // An OpenMP build of the BLAS must not wait for threads that the next line denies it.
  omp_set_num_threads(1);
  omp_set_max_active_levels(0);
}

BlasScope::~BlasScope() {
  open_blas_threads().leave(blas_threads_);
  omp_set_max_active_levels(previous_levels_);
  omp_set_num_threads(previous_threads_);
}

}  // namespace orthant::detail
