#pragma once

#include <array>
#include <csignal>

#include "cli/job.hpp"

namespace orthant::cli {

/// While this lives, Ctrl-C and SIGTERM only ask for a stop. A second one ends the process.
class Interrupts {
 public:
  Interrupts();
  Interrupts(const Interrupts&) = delete;
  Interrupts& operator=(const Interrupts&) = delete;
  ~Interrupts();

  [[nodiscard]] bool requested() const;

 private:
  static constexpr std::array<int, 2> signals{SIGINT, SIGTERM};
  std::array<struct sigaction, signals.size()> previous_{};
};

/// Solves until done or interrupted, with a line of progress if standard error is a terminal.
Result solve_watched(const Job& job, Options options, const Interrupts& interrupts);

}  // namespace orthant::cli
