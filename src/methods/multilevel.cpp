#include "methods/multilevel.hpp"

#include "linear/multigrid/diffusion.hpp"
#include "methods/line_search.hpp"
#include "methods/multilevel/finest_level.hpp"
#include "methods/multilevel/level_solver.hpp"
#include "support/vector_ops.hpp"

namespace orthant::detail {
namespace {

// Below this size a few factorizations are as fast, and surer.
constexpr Index smallest_multilevel_size = 500;

/// Says when a run of steps has stopped paying.
class StallWatch {
 public:
  explicit StallWatch(double merit) : mark_(merit) {}

  /// `moving` says that the active set or the Jacobian still changes, which excuses slow steps.
  bool has_stalled(double merit, bool moving) {
    patience_ -= moving ? 1 : 4;
    if (merit < 0.5 * mark_) {
      mark_ = merit;
      patience_ = full_patience;
    }
    return patience_ <= 0;
  }

 private:
  static constexpr int full_patience = 12;
  double mark_;
  int patience_ = full_patience;
};

class Multilevel {
 public:
  explicit Multilevel(Workspace& work)
      : work_(work),
        multigrid_(work.newton_system.multigrid()),
        finest_(work.system, multigrid_.hierarchy),
        levels_(multigrid_, work.profiler) {}

  Status solve() {
    if (work_.monitor.is_over()) return work_.monitor.verdict();
    const bool continues = fingerprint(work_.point.x) == last_solution_;
    if (!update_hierarchy()) return Status::not_finite;
    settle_isolated_rows();
    merit_ = least_merit_ = finest_.merit(work_.point);
    if (!std::isfinite(merit_)) return Status::not_finite;
    plan_ = finest_.is_default_start(work_.point.x) ? Plan::from_zero
            : continues                             ? Plan::finest_only
                                                    : Plan::try_coarse_levels;
    accuracy_ = 0.7 * work_.options.tolerance;
    steps_on_finest_ = 0;
    was_shortened_ = false;

    StallWatch watch(merit_);
    while (!work_.monitor.is_over()) {
      const Proposal proposal = propose();
      const std::optional<double> length = safeguard();
      if (length) {
        work_.accept_trial();
        const bool over = work_.monitor.record(
            work_.point, {proposal.used_coarse_levels ? "nested" : "active-set", *length});
        if (over) break;
      } else if (!proposal.used_coarse_levels && !multigrid_.distrust_stale_levels()) {
        return Status::stalled;
      }
      const bool moving = proposal.step.changes > 0 || length != 1.0;
      if (watch.has_stalled(merit_, moving)) return Status::stalled;
      plan_next(proposal, length);
      if (!update_hierarchy()) return Status::not_finite;
    }
    last_solution_ = fingerprint(work_.point.x);
    return work_.monitor.verdict();
  }

 private:
  enum class Plan { from_zero, try_coarse_levels, finest_only };

  struct Proposal {
    bool used_coarse_levels;
    multigrid::LevelSolver::StepReport step;
  };

  // A start that is the previous solution brings its active set, so it skips the coarse levels.
  // Mistaking another start for it would only cost time.
  static double fingerprint(const Vector& x) { return dot(x, x); }

  bool update_hierarchy() {
    if (!work_.system.differentiate(work_.point)) return false;
    work_.newton_system.update_multigrid();
    levels_.allocate();
    return true;
  }

  // The hierarchy leaves out their columns, so their neighbours must see their final values.
  void settle_isolated_rows() {
    if (!finest_.settle_isolated(work_.point, work_.trial.x)) return;
    work_.system.evaluate(work_.trial);
    if (!all_finite(work_.trial.f)) return;
    work_.accept_trial();
    work_.monitor.offer(work_.point);
  }

  /// Evaluates work.trial at the result of one step on the problem linearized at work.point.
  Proposal propose() {
    const auto timer = work_.profiler.time(&Profile::smoothing);
    const bool from_zero = plan_ == Plan::from_zero;
    if (from_zero) finest_.move_to_zero(work_.point, work_.trial.x, work_.trial.f);
    const Vector& base = from_zero ? work_.trial.x : work_.point.x;
    const double unit = std::max(merit_, 1e-300);
    finest_.load(base, from_zero ? work_.trial.f : work_.point.f, unit, levels_.problem(0));

    const bool nested = plan_ != Plan::finest_only && levels_.start_from_coarse_levels(from_zero);
    if (nested || was_shortened_) levels_.smooth(0);
    const double small_enough = accuracy_ * finest_.least_scale(work_.monitor.weights()) / unit;
    constexpr double eta = 0.05, eta1 = 0.1;
    const auto step = levels_.newton_step(0, {20, nested ? eta1 : eta},
                                          static_cast<float>(std::min(small_enough, 1e30)));
    work_.profiler.profile.linear_iterations += step.krylov.iterations;

    finest_.unload(base, unit, levels_.problem(0), work_.trial.x);
    work_.system.evaluate(work_.trial);
    return {nested, step};
  }

  /// Accepts work.trial if it has the least merit so far or a lower energy, and otherwise moves it
  /// back to where the energy is about least. Returns the step's length, if it has found one.
  std::optional<double> safeguard() {
    const auto timer = work_.profiler.time(&Profile::line_search);
    const Vector& x = work_.point.x;
    double merit = finest_.merit(work_.trial);
    double length = 1;
    if (!(merit < 0.9 * least_merit_)) {
      add_scaled(work_.trial.x, -1, x, work_.direction);
      const double first_slope = finest_.slope(work_.point.f, x, work_.trial.x);
      if (!(first_slope < 0)) return std::nullopt;
      constexpr double over = 0.5;
      for (;;) {
        const double slope = finest_.slope(work_.trial.f, x, work_.trial.x) / length;
        if (std::isfinite(merit) && slope <= -over * first_slope) break;
        const double secant = first_slope / (first_slope - slope);
        length *= secant > 0.1 && secant < 1 ? secant : 0.1;
        if (length < 1e-4) return std::nullopt;
        evaluate_trial(work_, length, Path::projected);
        merit = finest_.merit(work_.trial);
      }
    }
    merit_ = merit;
    least_merit_ = std::min(least_merit_, merit);
    return length;
  }

  void plan_next(const Proposal& proposal, std::optional<double> length) {
    const auto& [krylov, changes] = proposal.step;
    if (krylov.iterations > 6) multigrid_.distrust_stale_levels();
    if (krylov.iterations == 0) accuracy_ /= 4;
    was_shortened_ = length != 1.0;
    // A new Jacobian, or a free boundary that keeps creeping, may call for a long move.
    steps_on_finest_ = plan_ == Plan::finest_only ? steps_on_finest_ + 1 : 0;
    const bool relinearized = !work_.system.is_affine() && proposal.used_coarse_levels;
    const bool creeping =
        steps_on_finest_ >= 2 && changes > 0.6 * previous_changes_ && changes > 20;
    plan_ = length && (relinearized || creeping) ? Plan::try_coarse_levels : Plan::finest_only;
    previous_changes_ = changes;
  }

  Workspace& work_;
  Multigrid& multigrid_;
  multigrid::FinestLevel finest_;
  multigrid::LevelSolver levels_;
  double last_solution_ = NAN;

  Plan plan_ = Plan::from_zero;
  double merit_ = 0;
  double least_merit_ = 0;
  double accuracy_ = 0;  // the residual that a step need not undercut
  double previous_changes_ = 0;
  int steps_on_finest_ = 0;
  bool was_shortened_ = false;
};

}  // namespace

Status solve_multilevel(Workspace& work) {
  work.announce(Method::multilevel);
  work.findings.linear_solver = LinearSolver::multigrid;
  return work.kept<Multilevel>().solve();
}

std::string multilevel_objection(const System& system, const Options& options) {
  if (!system.is_box()) return "it needs G(x) = x";
  const LinearSolver solver = options.linear_solver;
  if (solver != LinearSolver::automatic && solver != LinearSolver::multigrid) {
    return "its linear solver is multigrid, not " + std::string(to_string(solver));
  }
  return "";
}

bool multilevel_suits(Workspace& work) {
  System& system = work.system;
  return system.size() >= smallest_multilevel_size &&
         multilevel_objection(system, work.options).empty() && system.differentiate(work.point) &&
         multigrid::is_like_diffusion(system.F().jacobian(), system.lower(), system.upper());
}

}  // namespace orthant::detail
