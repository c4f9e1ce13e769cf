#pragma once

#include <chrono>
#include <orthant/result.hpp>
#include <utility>

namespace orthant::detail {

/// Collects the profile of one solve.
class Profiler {
 public:
  /// Charges the time of its scope to a phase, less that of the timers opened inside it.
  class Timer {
   public:
    Timer(Profiler& profiler, Profile::Phase Profile::*phase)
        : profiler_(profiler), outer_(profiler.switch_to(&(profiler.profile.*phase))) {
      ++(profiler.profile.*phase).count;
    }
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;
    ~Timer() { profiler_.switch_to(outer_); }

   private:
    Profiler& profiler_;
    Profile::Phase* outer_;
  };

  void restart() {
    profile = {};
    began_ = Clock::now();
  }

  [[nodiscard]] double seconds() const { return Seconds(Clock::now() - began_).count(); }

  [[nodiscard]] Timer time(Profile::Phase Profile::*phase) { return {*this, phase}; }

  Profile profile;

 private:
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;

  Profile::Phase* switch_to(Profile::Phase* phase) {
    const auto now = Clock::now();
    if (current_ != nullptr) current_->seconds += Seconds(now - switched_).count();
    switched_ = now;
    return std::exchange(current_, phase);
  }

  Clock::time_point began_ = Clock::now();
  Clock::time_point switched_ = began_;
  Profile::Phase* current_ = nullptr;
};

}  // namespace orthant::detail
