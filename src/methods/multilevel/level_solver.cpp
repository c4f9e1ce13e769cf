#include "methods/multilevel/level_solver.hpp"

#include <optional>

namespace orthant::detail::multigrid {

void LevelSolver::allocate() {
  vectors_.resize(std::max<std::size_t>(vectors_.size(), hierarchy_.depth()));
  for (int k = 0; k < hierarchy_.depth(); ++k) {
    Vectors& v = vectors_[k];
    for (auto* vector : {&v.load, &v.lower, &v.upper, &v.x, &v.residual}) {
      detail::allocate(*vector, hierarchy_[k].size);
    }
  }
  interpolated_.resize(hierarchy_[0].coarse_size);
  band_.allocate(hierarchy_[0]);
}

LevelProblem LevelSolver::problem(int level) {
  Vectors& v = vectors_[level];
  return {hierarchy_[level].view(),
          hierarchy_[level].diagonal.data(),
          v.load.data(),
          v.lower.data(),
          v.upper.data(),
          v.x.data(),
          v.residual.data()};
}

bool LevelSolver::start_from_coarse_levels(bool regardless) {
  const int last = hierarchy_.depth() - 1;
  for (int k = 0; k < last; ++k) restrict_problem(k);
  for_each_index(hierarchy_[last].size, [p = problem(last)](Index i) { p.x[i] = p.clamped(i, 0); });
  smooth(last);
  for (int k = last; k > 0; --k) {
    if (!solve_coarse_level(k, regardless)) {
      for_each_index(hierarchy_[0].size, [p = problem(0)](Index i) {
        p.x[i] = 0;
        p.residual[i] = p.load[i];
      });
      return false;
    }
    interpolate_solution(k - 1);
  }
  return true;
}

bool LevelSolver::solve_coarse_level(int k, bool regardless) {
  const Index size = hierarchy_[k].size;
  const double share = static_cast<double>(size) / hierarchy_[0].size;
  const bool judged = !regardless && share > 0.02;
  float* before = interpolated_.data();
  const float* x = problem(k).x;
  if (judged) std::copy_n(x, size, before);

  // Small levels cost little, and what they leave undone is dear to mend above.
  const int steps = share > 0.05 ? 1 : (share > 0.01 ? 3 : 8);
  for (int step = 0; step < steps; ++step) {
    if (step > 0) update_residual(k);
    if (newton_step(k, {0.1, 0.1, 0}).changes == 0 && step > 0) break;
  }
  if (!judged) return true;
  const auto square = [](double value) { return value * value; };
  const double result = sum_over(size, [=](Index i) { return square(x[i]); });
  const double error = sum_over(size, [=](Index i) { return square(x[i] - before[i]); });
  return result > 4 * error;
}

LevelSolver::StepReport LevelSolver::newton_step(int k, const Goal& goal) {
  const float small_enough = goal.small_enough;
  const Level& level = hierarchy_[k];
  const LevelProblem p = problem(k);
  if (!goal.is_careful) band_.relax(level, p, hierarchy_.is_symmetric(), small_enough);
  std::optional<Profiler::Timer> timer;
  if (k == 0) timer.emplace(profiler_, &Profile::solves);
  StepReport report{{LinearStatus::ok, 0, 0}, 0};
  if (k == 0 && max_over(level.size, [p](Index i) { return p.violation(i); }) <= small_enough) {
    return report;
  }
  report.changes = sum_over(
      level.size, [p, shift = multigrid_.cycle.shift(k), rhs = multigrid_.krylov.rhs()](Index i) {
        const bool active = p.is_active(i);
        const float mask = active ? HUGE_VALF : 0.0F;
        const float changed = shift[i] == mask ? 0.0F : 1.0F;
        shift[i] = mask;
        rhs[i] = active ? 0.0F : -p.residual[i];
        return changed;
      });
  if (report.changes > 0 || !multigrid_.cycle.is_spread_from(k)) multigrid_.cycle.spread_shift(k);
  const KrylovLimits limits{goal.most_cycles,
                            report.changes > 0 ? goal.reduction : goal.settled_reduction};
  report.krylov = multigrid_.krylov.solve(k, limits, small_enough);
  if (goal.is_careful && report.krylov.status == LinearStatus::ok && hold_first_contacts(k)) {
    const int spent = report.krylov.iterations;
    report.krylov = multigrid_.krylov.solve(k, limits, small_enough);
    report.krylov.iterations += spent;
  }
  if (report.krylov.status != LinearStatus::singular) {
    for_each_index(level.size, [p, step = multigrid_.krylov.solution()](Index i) {
      p.x[i] = p.clamped(i, p.x[i] + step[i]);
    });
  }
  return report;
}

// A stiff part of the domain that has lost its few points of support falls through its bound as a
// whole. Clipping would bend it at great cost, and a shorter step leaves it hovering. So wherever
// the step crosses a bound, the unknown that meets it before its neighbours is held there.
bool LevelSolver::hold_first_contacts(int k) {
  const Level& level = hierarchy_[k];
  const LevelProblem p = problem(k);
  const float* step = multigrid_.krylov.solution();
  float* shift = multigrid_.cycle.shift(k);
  float* rhs = multigrid_.krylov.rhs();
  float* arrival = p.residual;
  const auto bound_ahead = [=](Index i) { return step[i] < 0 ? p.lower[i] : p.upper[i]; };
  level.for_all(
      [=](Index i) { arrival[i] = step[i] == 0 ? 1 : (bound_ahead(i) - p.x[i]) / step[i]; });
  const double contacts = parallel_sum(level.size, [=](Index begin, Index end) {
    double count = 0;
    for (Index i = begin; i < end; ++i) {
      const auto is_earlier = [=](const Entry& entry) {
        return arrival[entry.column] < arrival[i];
      };
      if (!(arrival[i] < 1) || std::ranges::any_of(p.A.rows[i], is_earlier)) continue;
      p.x[i] = bound_ahead(i);
      shift[i] = HUGE_VALF;
      ++count;
    }
    return count;
  });
  if (contacts == 0) return false;
  level.for_all([=](Index i) { rhs[i] = shift[i] == HUGE_VALF ? 0 : -p.residual_at(i); });
  multigrid_.cycle.spread_shift(k);
  return true;
}

// Fine unknowns first take the part of their value that the load gives them. That carries
// Dirichlet data, which the interpolation alone would miss near the boundary.
void LevelSolver::restrict_problem(int k) {
  const Level& level = hierarchy_[k];
  const LevelProblem fine = problem(k);
  const float* pivots = level.pivots();
  for_each_index(level.size, [=, first = level.coarse_size](Index i) {
    fine.x[i] = i < first ? 0.0F : -fine.load[i] / pivots[i];
  });
  const bool exact = level.bipartite;
  if (!exact) level.for_fine([=](Index i) { fine.residual[i] = fine.residual_at(i) / pivots[i]; });
  level.for_coarse([=, R = level.restriction(), coarse = problem(k + 1),
                    positions = hierarchy_[k + 1].positions.data()](Index i) {
    const int c = positions[i];
    coarse.load[c] = fine.residual_at(i) - (exact ? 0 : times(R[i], fine.residual));
    coarse.lower[c] = fine.lower[i];
    coarse.upper[c] = fine.upper[i];
    // A bound on a surface or a line would otherwise vanish wherever it misses the coarse points.
    if (fine.lower[i] == -HUGE_VALF && fine.upper[i] == HUGE_VALF) {
      for (const Entry& entry : R[i]) {
        coarse.lower[c] = std::max(coarse.lower[c], fine.lower[entry.column]);
        coarse.upper[c] = std::min(coarse.upper[c], fine.upper[entry.column]);
      }
      coarse.upper[c] = std::max(coarse.upper[c], coarse.lower[c]);
    }
  });
}

void LevelSolver::interpolate_solution(int k) {
  const Level& level = hierarchy_[k];
  const LevelProblem fine = problem(k);
  level.for_coarse([=, coarse_x = problem(k + 1).x, positions = hierarchy_[k + 1].positions.data()](
                       Index i) { fine.x[i] = fine.clamped(i, coarse_x[positions[i]]); });
  level.for_fine([=, P = level.interpolation(), pivots = level.pivots()](Index i) {
    fine.x[i] = fine.clamped(i, fine.x[i] - times(P[i], fine.x) / pivots[i]);
  });
  // On a bipartite level that was a sweep over the fine unknowns already.
  if (level.bipartite) {
    update_residual(k);
  } else {
    smooth(k);
  }
}

void LevelSolver::smooth(int k) {
  const Level& level = hierarchy_[k];
  const LevelProblem p = problem(k);
  level.schedule.backward([p, &level](int range) {
    const auto [begin, end] = level.schedule.ranges[range];
    for (Index i = end - 1; i >= begin; --i) p.relax(i, 1);
  });
  update_residual(k);
}

void LevelSolver::update_residual(int k) {
  hierarchy_[k].for_all([p = problem(k)](Index i) { p.residual[i] = p.residual_at(i); });
}

}  // namespace orthant::detail::multigrid
