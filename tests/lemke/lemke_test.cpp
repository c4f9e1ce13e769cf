#include "gallery/gallery.hpp"
#include "support/checks.hpp"
#include "support/planted_problems.hpp"

#ifdef ORTHANT_HAS_READERS
#include "io/read.hpp"
#endif

namespace orthant::test {
namespace {

Options lemke_options() {
  Options options;
  options.method = Method::lemke;
  return options;
}

Result check_lemke_solves(const Problem& problem) {
  Result result = solve(problem, lemke_options());
  check_solves(problem, result);
  return result;
}

// The documented meaning of a certificate, for G(x) = x.
void check_certificate(const AffineData& data) {
  const Result result = solve(data.problem(), lemke_options());
  REQUIRE(result.status == Status::infeasible);
  const Vector& y = result.certificate;
  REQUIRE(y.size() == data.q.size());
  double largest = y.dot(data.q);
  for (Index i = 0; i < y.size(); ++i) {
    if (data.upper[i] < infinity) CHECK(y[i] <= 0);
    if (data.lower[i] > -infinity) CHECK(y[i] >= 0);
    const double slope = y.dot(data.M.col(i));
    if (std::abs(slope) > 2e-14 * y.cwiseAbs().dot(data.M.col(i).cwiseAbs())) {
      largest += slope * (slope > 0 ? data.upper[i] : data.lower[i]);
    }
  }
  CHECK(largest < 0);
}

TEST_CASE("ties, empty rows and absent bounds") {
  const Result tie =
      check_lemke_solves(Problem(affine(matrix_of({{1, 1}, {1, 1}}), vector_of({-1, -1}))));
  CHECK(tie.x.sum() == 1);
  CHECK(tie.method == "lemke");
  CHECK(tie.linear_solver == "none");
  CHECK(check_lemke_solves(Problem(affine(matrix_of({{1}}), vector_of({-9.8})))).x[0] == 9.8);
  CHECK(check_lemke_solves(Problem(affine(matrix_of({{0, -1}, {1, 0}}), vector_of({1, -1})))).x ==
        vector_of({1, 1}));

  const Problem empty_row(affine(matrix_of({{1, 0}, {0, 0}}), vector_of({2, 2})));
  CHECK(solve(empty_row, vector_of({3, 4}), lemke_options()).x == vector_of({0, 0}));
  for (const double lower : {-1e20, -1e17}) {
    Problem far(affine(matrix_of({{1}}), vector_of({1})));
    far.set_bounds(lower, infinity);
    CHECK(check_lemke_solves(far).x[0] == -1);
  }
  Problem fixed(affine(matrix_of({{1, 0}, {0, 0}}), vector_of({2, 2})),
                affine(matrix_of({{1, 1}, {0, 1}}), vector_of({0, 0})));
  fixed.set_bounds(1, 1);
  CHECK(check_lemke_solves(fixed).x == vector_of({0, 1}));
}

TEST_CASE("positive definite problems are solved every time") {
  for (int seed = 0; seed < 300; ++seed) {
    Draws draws(seed);
    const Matrix M = draws.positive_definite(10, seed % 2).sparseView();
    Problem problem(affine(M, draws.vector(10, -3, 3)));
    if (seed % 3 == 0) set_every_kind_of_bound(problem);
    CHECK(check_lemke_solves(problem).iterations == 1);
  }
}

TEST_CASE("singular, degenerate and badly scaled problems") {
  for (std::size_t family = 0; family < planted_names.size(); ++family) {
    for (int seed = 0; seed < 30; ++seed) {
      INFO(planted_names[family], " ", seed);
      check_lemke_solves(planted_problem(static_cast<Planted>(family), 4 + seed, seed).problem());
    }
  }
}

TEST_CASE("huge bounds, whether they stand for none or are reached") {
  for (int seed = 0; seed < 10; ++seed) {
    AffineData data = planted_problem(Planted::saddle_point, 12, seed);
    data.lower = data.lower.cwiseMax(-1e9);
    data.upper = data.upper.cwiseMin(1e9);
    check_lemke_solves(data.problem());
  }
  Problem reached(affine(matrix_of({{0}}), vector_of({-1})));
  reached.set_bounds(-1e9, 1e9);
  CHECK(check_lemke_solves(reached).x[0] == 1e9);
}

TEST_CASE("any matrix will do between finite bounds, however many ties it has") {
  for (int seed = 0; seed < 200; ++seed) {
    Draws draws(seed);
    const Eigen::MatrixXd M = (1.5 * draws.matrix(8, 8)).array().round();
    Problem problem(affine(Matrix(M.sparseView()), draws.vector(8, -1.4, 0.6).array().round()));
    problem.set_bounds(0, 1);
    CHECK(check_lemke_solves(problem).iterations <= 1);
  }
}

TEST_CASE("the equations of a saddle point may come with any sign and in any order") {
  for (int seed = 0; seed < 20; ++seed) {
    AffineData data = planted_problem(Planted::saddle_point, 12, seed);
    data.M.row(9) *= -1;
    data.q[9] *= -1;
    data.M.row(9).swap(data.M.row(10));
    std::swap(data.q[9], data.q[10]);
    check_lemke_solves(data.problem());
  }
}

TEST_CASE("an affine G, regular or not") {
  Draws draws(2);
  const Index n = 10;
  const Eigen::MatrixXd M = draws.positive_definite(n, 1);
  const Eigen::MatrixXd A = draws.matrix(n, n);
  Problem problem(affine(Matrix(M.lazyProduct(A).eval().sparseView()), draws.vector(n, -3, 3)),
                  affine(Matrix(A.sparseView()), draws.vector(n, -1, 1)));
  set_every_kind_of_bound(problem);
  check_lemke_solves(problem);

  const Function F = affine(matrix_of({{1, 0}, {0, 1}}), vector_of({0, 0}));
  check_lemke_solves(Problem(F, affine(matrix_of({{1, 1}, {1, 1}}), vector_of({-1, -1}))));
  const Result none =
      solve(Problem(F, affine(matrix_of({{-1, -1}, {0, 1}}), vector_of({-1, 0}))), lemke_options());
  CHECK(none.status == Status::infeasible);
  CHECK(none.certificate.minCoeff() >= 0);
}

TEST_CASE("murty and fathi, in either order of the unknowns") {
  const Index n = 100;
  for (const char* name : {"murty", "fathi"}) {
    const Problem problem = gallery::make(name, n).problem;
    CHECK(check_lemke_solves(problem).x == Vector::Unit(n, 0));
    const Eigen::MatrixXd reversed =
        Eigen::MatrixXd(problem.F().jacobian(Vector::Zero(n))).reverse();
    const Result result =
        check_lemke_solves(Problem(affine(Matrix(reversed.sparseView()), -Vector::Ones(n))));
    CHECK(result.x == Vector::Unit(n, n - 1));
    CHECK(result.iterations == 1);
  }
}

TEST_CASE("an infeasible problem comes with a certificate") {
  const Vector none = Vector::Constant(2, infinity);
  check_certificate(
      {Eigen::MatrixXd{{0, 1}, {-1, 0}}, vector_of({-0.5, -0.5}), Vector::Ones(2), none});
  check_certificate({Eigen::MatrixXd{{1, 0}, {0, 0}}, vector_of({-1, 1}), -none, none});
  check_certificate({Eigen::MatrixXd{{1, 0}, {1, 0}}, vector_of({0, 3}), vector_of({-1, -infinity}),
                     vector_of({1, 0})});
  for (int seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    // Two rows, in different units, ask for a·x ≥ 1 and a·x ≤ −1.
    AffineData data =
        planted_problem(seed % 2 == 0 ? Planted::boxed : Planted::linear_program, 12, seed);
    data.M.row(1) = -1024 * data.M.row(0);
    data.M.col(0).tail(10) = -data.M.row(0).tail(10);
    data.q.head(2) << -1, -1024;
    data.lower.head(2).setZero();
    data.upper.head(2).setConstant(infinity);
    check_certificate(data);
  }
}

TEST_CASE("a ray alone is no proof") {
  // Feasible but unsolvable, and solvable only far away.
  const Problem feasible(affine(matrix_of({{-2, 1}, {-1, 2}}), vector_of({-1, -1})));
  const Problem far(affine(matrix_of({{1, -1}, {-1, 1 + 1e-12}}), vector_of({-1, -1})));
  for (const Problem& problem : {feasible, far}) {
    const Result result = solve(problem, lemke_options());
    CHECK(result.status != Status::infeasible);
    CHECK(result.certificate.size() == 0);
    CHECK(result.iterations <= 30);
  }
}

TEST_CASE("the pivots can be limited and interrupted") {
  const Problem problem = gallery::make("geiger-kanzow", 450).problem;
  CHECK(check_lemke_solves(problem).iterations == 3);
  Options options = lemke_options();
  options.max_iterations = 1;
  CHECK(solve(problem, options).status == Status::iteration_limit);
  options = lemke_options();
  options.on_iteration = [](const Iteration& iteration) { return iteration.number == 0; };
  CHECK(solve(problem, options).status == Status::interrupted);
  options = lemke_options();
  options.time_limit = 1e-9;
  CHECK(solve(problem, options).status == Status::time_limit);
}

TEST_CASE("what it cannot solve is refused with the reason") {
  const auto reason = [](const Problem& problem, const Options& options) {
    return refusal([&] { solve(problem, options); });
  };
  CHECK(contains(reason(gallery::make("josephy").problem, lemke_options()), "affine"));
  CHECK(contains(reason(gallery::make("ahn", 3001).problem, lemke_options()), "the limit is 3000"));
  Options options = lemke_options();
  options.linear_solver = LinearSolver::krylov;
  CHECK(contains(reason(gallery::make("ahn", 3).problem, options), "krylov"));
}

#ifdef ORTHANT_HAS_READERS
TEST_CASE("public problems") {
  const auto root = outside_data("lcp");
  if (!root) return;
  for (const auto& entry : std::filesystem::directory_iterator(*root)) {
    const std::string name = entry.path().filename().string();
    // A bimatrix game has a ray at the start of every path, and the large case only takes time.
    if (!entry.is_directory() || name == "lcp-cps-3" || name == "contact-granular-flow") continue;
    CAPTURE(name);
    const auto file = [&](const char* part) {
      return io::TextFile::open((entry.path() / part).string());
    };
    const Matrix M = io::to_matrix(io::read_square(file("M.mtx")));
    const auto vector = [&](const char* part) {
      return io::to_vector(io::read_vector(file(part), M.rows(), io::Values::bounds));
    };
    Problem problem(affine(M, vector("q.mtx")));
    problem.set_bounds(vector("lower.mtx"), vector("upper.mtx"));
    if (name == "lcp-pang-isolated-sol-perturbed") {
      check_certificate({M, vector("q.mtx"), problem.lower(), problem.upper()});
    } else {
      check_lemke_solves(problem);
    }
  }
}
#endif

}  // namespace
}  // namespace orthant::test
