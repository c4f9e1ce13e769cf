#pragma once

#include <atomic>
#include <exception>
#include <vector>

#include "support/parallel.hpp"

namespace orthant::io {

/// `parallel_tasks` for a body that throws: the first task's exception arrives after the loop.
template <class Body>
void throwing_tasks(int count, const Body& body) {
  if (count == 0) return;
  std::vector<std::exception_ptr> failures(count);
  std::atomic<int> first_failure = count;
  detail::parallel_tasks(count, [&](int task) {
    if (task > first_failure) return;
    try {
      body(task);
    } catch (...) {
      failures[task] = std::current_exception();
      first_failure = task;
    }
  });
  for (const auto& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace orthant::io
