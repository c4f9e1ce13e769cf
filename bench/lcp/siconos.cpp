#include <LinearComplementarityProblem.h>
#include <NonSmoothDrivers.h>
#include <NumericsMatrix.h>
#include <SolverOptions.h>
#include <lcp_cst.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <Eigen/LU>
#include <optional>

#include "common/measure.hpp"
#include "lcp/contest.hpp"

namespace orthant::bench {
namespace {

constexpr unsigned peer_seconds = 5;

/// 0 ≤ z ⊥ Az + b, with x = origin + map · z.
struct StandardLcp {
  Eigen::MatrixXd A;
  Vector b;
  Vector origin;
  Matrix map;
};

// Free unknowns are split, and each row with two bounds gets a multiplier for the upper one.
StandardLcp standard_form(const Matrix& M, const Vector& q, const Vector& lower,
                          const Vector& upper) {
  const Index n = q.size();
  StandardLcp lcp{{}, {}, Vector::Zero(n), {}};
  std::vector<Eigen::Triplet<double>> entries;
  std::vector<std::pair<Index, double>> widths;
  const auto add = [&](Index i, double sign) { entries.emplace_back(i, entries.size(), sign); };
  for (Index i = 0; i < n; ++i) {
    const bool has_lower = lower[i] > -infinity;
    const bool has_upper = upper[i] < infinity;
    if (has_lower || has_upper) lcp.origin[i] = has_lower ? lower[i] : upper[i];
    if (lower[i] == upper[i]) continue;
    if (has_lower && has_upper) widths.emplace_back(entries.size(), upper[i] - lower[i]);
    if (has_lower || !has_upper) add(i, 1);
    if (!has_lower) add(i, -1);
  }
  const auto size = static_cast<Index>(entries.size() + widths.size());
  lcp.map.resize(n, size);
  lcp.map.setFromTriplets(entries.begin(), entries.end());
  lcp.A = lcp.map.transpose() * (Eigen::MatrixXd(M) * lcp.map);
  lcp.b = lcp.map.transpose() * (M * lcp.origin + q);
  auto multiplier = static_cast<Index>(entries.size());
  for (const auto& [unknown, width] : widths) {
    lcp.A(unknown, multiplier) = 1;
    lcp.A(multiplier, unknown) = -1;
    lcp.b[multiplier++] = width;
  }
  return lcp;
}

// Where the free unknowns come first and their block is regular, a peer does better without them.
std::optional<StandardLcp> without_free_unknowns(const Matrix& M, const Vector& q,
                                                 const Problem& problem) {
  const Index free = (problem.lower().array() == -infinity).count();
  const Index rest = q.size() - free;
  if (free == 0 || rest == 0 || (problem.lower().tail(rest).array() != 0).any() ||
      (problem.upper().array() < infinity).any()) {
    return std::nullopt;
  }
  const Eigen::MatrixXd dense(M);
  const Eigen::FullPivLU<Eigen::MatrixXd> block(dense.topLeftCorner(free, free));
  if (!block.isInvertible()) return std::nullopt;
  Eigen::MatrixXd map(q.size(), rest);
  map << -block.solve(dense.topRightCorner(free, rest)), Eigen::MatrixXd::Identity(rest, rest);
  Vector origin = Vector::Zero(q.size());
  origin.head(free) = -block.solve(q.head(free));
  return StandardLcp{(M * map).bottomRows(rest), (M * origin + q).tail(rest), origin,
                     map.sparseView()};
}

// Writes z and then the time to `out`. Siconos's tolerance is relative to b, and in the 2-norm.
void run_siconos(int solver, int max_iterations, StandardLcp& lcp, double* out) {
  const auto n = static_cast<int>(lcp.b.size());
  LinearComplementarityProblem problem{n, NM_create_from_data(NM_DENSE, n, n, lcp.A.data()),
                                       lcp.b.data()};
  SolverOptions* options = solver_options_create(solver);
  options->iparam[SICONOS_IPARAM_MAX_ITER] = max_iterations;
  options->dparam[SICONOS_DPARAM_TOL] = 0.1 * lcp_tolerance / (1 + lcp.b.norm());
  Vector w = Vector::Zero(n);
  const Stopwatch watch;
  linearComplementarity_driver(&problem, out, w.data(), options);
  out[n] = watch.seconds();
}

// Siconos runs in a child process, because it has no time limit and exits on some failures.
Attempt attempt_in_child(int solver, int max_iterations, StandardLcp lcp) {
  const Index n = lcp.b.size();
  const std::size_t bytes = sizeof(double) * (n + 1);
  void* shared = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED) throw std::bad_alloc();
  auto* out = static_cast<double*>(shared);
  std::fflush(nullptr);
  const pid_t child = fork();
  if (child < 0) throw std::runtime_error("cannot start a process for Siconos");
  if (child == 0) {
    close(STDOUT_FILENO);
    close(STDERR_FILENO);
    alarm(peer_seconds);
    // A quick run is repeated, so that the new process's page faults are not held against it.
    run_siconos(solver, max_iterations, lcp, out);
    if (out[n] < 0.01) {
      std::fill_n(out, n, 0.0);
      run_siconos(solver, max_iterations, lcp, out);
    }
    _exit(0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  Attempt attempt;
  if (status == 0) attempt = {lcp.origin + lcp.map * Eigen::Map<Vector>(out, n), out[n]};
  munmap(shared, bytes);
  return attempt;
}

Contestant siconos_contestant(const char* name, int solver, int max_iterations) {
  return {name, [=](const Problem& problem) {
            const Vector zero = Vector::Zero(problem.size());
            const Matrix M = problem.F().jacobian(zero);
            const Vector q = problem.F()(zero);
            if (auto reduced = without_free_unknowns(M, q, problem)) {
              Attempt attempt = attempt_in_child(solver, max_iterations, std::move(*reduced));
              if (solves(problem, attempt)) return attempt;
            }
            return attempt_in_child(solver, max_iterations,
                                    standard_form(M, q, problem.lower(), problem.upper()));
          }};
}

}  // namespace

std::vector<Contestant> siconos_contestants() {
  return {siconos_contestant("Siconos-Lemke", SICONOS_LCP_LEMKE, 10000),
          siconos_contestant("Siconos-FB", SICONOS_LCP_NEWTON_FB_FBLSA, 300),
          siconos_contestant("Siconos-PGS", SICONOS_LCP_PGS, 10000)};
}

}  // namespace orthant::bench
