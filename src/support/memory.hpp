#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <orthant/types.hpp>
#include <vector>

namespace orthant::detail {

/// Asks the kernel to back a large, untouched array with huge pages. Faulting in small pages
/// otherwise costs as much as several passes over the array.
void prefer_huge_pages(void* data, std::size_t bytes);

/// Maps the pages of an array that is about to be filled, on all threads and without a fault each.
void map_pages(void* data, std::size_t bytes);

/// The process's peak resident memory, in bytes.
std::int64_t peak_memory();

/// Sizes a vector without initializing it; does nothing if it has that size already.
inline void allocate(Vector& vector, Index size) {
  if (vector.size() == size) return;
  Vector fresh(size);  // Eigen's resize leaves a dangling pointer if memory runs out.
  prefer_huge_pages(fresh.data(), sizeof(double) * static_cast<std::size_t>(size));
  map_pages(fresh.data(), sizeof(double) * static_cast<std::size_t>(size));
  vector.swap(fresh);
}

template <class T>
struct BufferAllocator {
  using value_type = T;

  BufferAllocator() = default;
  template <class U>
  explicit BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    T* data = std::allocator<T>().allocate(count);
    prefer_huge_pages(data, count * sizeof(T));
    return data;
  }
  void deallocate(T* data, std::size_t count) noexcept {
    std::allocator<T>().deallocate(data, count);
  }

  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }

  bool operator==(const BufferAllocator&) const = default;
};

/// An array on huge pages whose `resize` leaves numbers uninitialized.
template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

/// Sizes a buffer that will be used in full.
template <class T>
void allocate(Buffer<T>& buffer, Index size) {
  const bool fresh = buffer.capacity() < static_cast<std::size_t>(size);
  buffer.resize(size);
  if (fresh) map_pages(buffer.data(), sizeof(T) * buffer.size());
}

}  // namespace orthant::detail
