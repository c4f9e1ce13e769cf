#include "automatic/random_starts.hpp"

#include <numbers>
#include <orthant/rowwise.hpp>

#include "gallery/gallery.hpp"
#include "support/random_problems.hpp"

namespace orthant::test {
namespace {

using Dense = Eigen::MatrixXd;

Problem equations(Function F) {
  Problem problem(std::move(F));
  problem.set_bounds(-infinity, infinity);
  return problem;
}

/// The first `count` unknowns lie in [low, high], the next `free` are free, the rest nonnegative.
Problem with_leading_box(Function F, Index count, double low, double high, Index free) {
  Problem problem(std::move(F));
  Vector lower = problem.lower();
  Vector upper = problem.upper();
  lower.head(count).setConstant(low);
  upper.head(count).setConstant(high);
  lower.segment(count, free).setConstant(-infinity);
  problem.set_bounds(lower, upper);
  return problem;
}

/// A function of a few unknowns, from a formula that returns all its rows.
template <class Rows>
Function listed(Index size, Rows rows) {
  return rowwise(size, [rows](const auto& x, Index i) { return rows(x)[i]; });
}

// Traders with constant elasticities of substitution and linear activities, after Scarf (1973).
// The unknowns are prices and levels of activity; only the ratios of the prices matter.
Problem production_economy(Index goods, Index activities, bool has_numeraire) {
  Draws draws(goods);
  constexpr Index traders = 4;
  const Dense tastes = draws.matrix(goods, traders).array().square() + 0.02;
  const Dense owned = 5 * draws.matrix(goods, traders).array().square();
  const Vector elasticity = draws.vector(traders, 0.2, 3);
  Dense outputs = -0.6 * draws.matrix(goods, activities).cwiseAbs();
  for (Index j = 0; j < activities; ++j) outputs(j % (goods - 1) + 1, j) = 3;
  Problem problem(rowwise(goods + activities, [=](const auto& x, Index i) {
    using Number = decltype(x[0]);
    Number sum = 0;
    if (i >= goods) {
      for (Index k = 0; k < goods; ++k) sum = sum - outputs(k, i - goods) * x[k];
      return sum;
    }
    for (Index j = 0; j < activities; ++j) sum = sum + outputs(i, j) * x[goods + j];
    for (Index t = 0; t < traders; ++t) {
      Number income = 0;
      Number index = 0;
      for (Index k = 0; k < goods; ++k) {
        income = income + owned(k, t) * x[k];
        index = index + tastes(k, t) * pow(x[k], 1 - elasticity[t]);
      }
      sum = sum + owned(i, t) - tastes(i, t) * income / (pow(x[i], elasticity[t]) * index);
    }
    return sum;
  }));
  Vector lower = problem.lower();
  Vector upper = problem.upper();
  if (has_numeraire) lower[0] = upper[0] = 1;
  problem.set_bounds(lower, upper);
  return problem;
}

// Dantzig's two plants and three markets, with demands of constant elasticity.
Problem spatial_prices() {
  return Problem(rowwise(11, [](const auto& x, Index i) {
    constexpr std::array cost{0.225, 0.153, 0.162, 0.225, 0.162, 0.126};
    if (i < 6) return x[6 + i / 3] + cost[i] - x[8 + i % 3];
    if (i < 8) return (i == 6 ? 325 : 575) - x[3 * i - 18] - x[3 * i - 17] - x[3 * i - 16];
    constexpr std::array demand{325.0, 300.0, 275.0};
    constexpr std::array price{1.225, 1.153, 1.126};
    constexpr std::array elasticity{1.5, 1.2, 2.0};
    const Index j = i - 8;
    return x[j] + x[3 + j] - demand[j] * pow(price[j] / x[i], elasticity[j]);
  }));
}

// Ramsey's optimal growth: consumption, capital and the price of goods in each period.
Problem growth_model(Index periods) {
  return Problem(rowwise(3 * periods, [periods](const auto& x, Index i) {
    const Index t = i / 3;
    if (i % 3 == 0) return x[i + 2] - std::pow(0.95, t) / (x[i] * x[i]);
    if (i % 3 == 1) {
      return t + 1 == periods ? x[i + 1] : x[i + 1] - x[i + 4] * (0.3 * pow(x[i], -0.7) + 0.9);
    }
    const decltype(x[0]) capital = t == 0 ? 0.5 : x[i - 4];
    return pow(capital, 0.3) + 0.9 * capital - x[i - 2] - x[i - 1];
  }));
}

// Least free energy of ten species of three elements: problem 112 of Hock and Schittkowski (1981).
Problem chemical_equilibrium() {
  const Dense atoms{{1, 2, 2, 0, 0, 1, 0, 0, 0, 1},
                    {0, 0, 0, 1, 2, 1, 1, 0, 0, 0},
                    {0, 0, 1, 0, 0, 0, 1, 1, 2, 1}};
  const auto rows = [=](const auto& x, Index i) {
    constexpr std::array energy{-6.089,  -17.164, -34.054, -5.914,  -24.721,
                                -14.986, -24.1,   -10.708, -26.662, -22.179};
    decltype(x[0]) sum = 0;
    for (Index k = 0; k < 10; ++k) sum = sum + (i < 10 ? 1 : atoms(i - 10, k)) * x[k];
    if (i >= 10) return sum - (i == 10 ? 2 : 1);
    return energy[i] + log(x[i] / sum) - atoms(0, i) * x[10] - atoms(1, i) * x[11] -
           atoms(2, i) * x[12];
  };
  return with_leading_box(rowwise(13, rows), 10, 0, infinity, 3);
}

// Wardrop's equilibrium on more routes than links, so that the route flows are not unique.
Problem traffic_routes() {
  constexpr Index routes = 18;
  constexpr Index links = 8;
  Draws draws(3);
  const Dense uses = (draws.matrix(links, routes).array() > 0.1).cast<double>();
  const Vector free_time = draws.vector(links, 1, 10);
  return Problem(rowwise(routes + 3, [=](const auto& x, Index i) {
    decltype(x[0]) sum = i < routes ? 1 - x[routes + i % 3] : -40;
    for (Index r = i - routes; i >= routes && r < routes; r += 3) sum = sum + x[r];
    for (Index a = 0; i < routes && a < links; ++a) {
      decltype(x[0]) flow = 0;
      for (Index r = 0; r < routes; ++r) flow = flow + uses(a, r) * x[r];
      sum = sum + uses(a, i) * free_time[a] * (1 + 0.15 * pow(flow / 15, 4));
    }
    return sum;
  }));
}

// Elastohydrodynamic lubrication, after Kostreva (1984): the film's offset, then the pressures.
Problem lubrication(Index cells) {
  const double h = 5.0 / cells;
  const auto rows = [=](const auto& x, Index i) {
    using Number = decltype(x[0]);
    const auto p = [&](Index k) { return k < 1 || k > cells ? Number(0) : x[k]; };
    const auto flux = [&](Index k) {
      const double place = -3 + (k + 0.5) * h;
      Number film = place * place + x[0] + 1;
      for (Index l = 0; l <= cells; ++l) {
        const double distance = (l - k - 0.5) * h;
        const double weight = (l == 0 || l == cells ? 0.5 : 1) / std::numbers::pi;
        film = film + weight * distance * std::log(std::abs(distance)) * (p(l + 1) - p(l - 1));
      }
      return 6.057 * film -
             film * film * film * (p(k + 1) - p(k)) / h * exp(-2.832 * (p(k + 1) + p(k)) / 2);
    };
    if (i > 0) return (flux(i) - flux(i - 1)) / h;
    Number load = 0;
    for (Index k = 1; k <= cells; ++k) load = load + x[k];
    return 1 - 2 * h / std::numbers::pi * load;
  };
  return with_leading_box(rowwise(cells + 1, rows), 0, 0, 0, 1);
}

// The optimality system of problem 71 of Hock and Schittkowski, which is not convex.
Problem hock_schittkowski_71() {
  const auto rows = [](const auto& x) {
    const auto product = x[0] * x[1] * x[2] * x[3];
    const auto sum = x[0] + x[1] + x[2];
    const auto forces = [&](Index i) { return 2 * x[4] * x[i] + x[5] * product / x[i]; };
    return std::array{x[3] * (sum + x[0]) - forces(0),
                      x[0] * x[3] - forces(1),
                      x[0] * x[3] + 1 - forces(2),
                      x[0] * sum - forces(3),
                      x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3] - 40,
                      product - 25};
  };
  return with_leading_box(listed(6, rows), 4, 1, 5, 1);
}

// The optimality system on which Wächter and Biegler (2000) showed interior methods to fail.
Problem waechter_biegler() {
  const auto rows = [](const auto& x) {
    return std::array{1 - 2 * x[0] * x[1] - x[2], x[0] * x[0] - x[3] - 1, x[0] - x[4] - 0.5, x[1],
                      x[2]};
  };
  return with_leading_box(listed(5, rows), 0, 0, 0, 3);
}

// Watson (1979): degenerate, and beyond the range of a double not far from its solution.
Problem watson() {
  return Problem(rowwise(5, [](const auto& x, Index i) {
    decltype(x[0]) sum = 0;
    for (Index k = 0; k < 5; ++k) sum = sum + (x[k] + (1.0 - k)) * (x[k] + (1.0 - k));
    return 2 * (x[i] + (1.0 - i)) * exp(sum);
  }));
}

// Far from monotone, with a degenerate solution planted among many minima of the merit.
Problem planted_waves(Index size) {
  Draws draws(size);
  const Dense M = draws.matrix(size, size);
  const Vector planted = draws.vector(size, -2, 3).cwiseMax(0);
  return Problem(rowwise(size, [=](const auto& x, Index i) {
    const auto own = x[i] - planted[i];
    decltype(x[0]) sum = 0.1 * own * own * own + (planted[i] == 0 ? i % 2 : 0);
    for (Index k = 0; k < size; ++k) sum = sum + M(i, k) * sin(x[k] - planted[k]);
    return sum;
  }));
}

Problem bimatrix_game(Index strategies) {
  Draws draws(strategies);
  Dense M = draws.matrix(2 * strategies, 2 * strategies).array() + 1.5;
  M.topLeftCorner(strategies, strategies).setZero();
  M.bottomRightCorner(strategies, strategies).setZero();
  return Problem(affine(M.sparseView(), -Vector::Ones(2 * strategies)));
}

// From Moré, Garbow and Hillstrom (1981).
void add_equations(std::vector<StartRange>& ranges) {
  const auto add = [&](const char* name, Function F, double radius) {
    ranges.push_back({name, equations(std::move(F)), -radius, radius});
  };
  const auto freudenstein_roth = [](const auto& x) {
    return std::array{x[0] - 13 + ((5 - x[1]) * x[1] - 2) * x[1],
                      x[0] - 29 + ((x[1] + 1) * x[1] - 14) * x[1]};
  };
  const auto powell_singular = [](const auto& x) {
    return std::array{x[0] + 10 * x[1], std::sqrt(5) * (x[2] - x[3]), pow(x[1] - 2 * x[2], 2),
                      std::sqrt(10) * pow(x[0] - x[3], 2)};
  };
  const auto powell_scaled = [](const auto& x) {
    return std::array{1e4 * x[0] * x[1] - 1, exp(-x[0]) + exp(-x[1]) - 1.0001};
  };
  const auto brown = [](const auto& x, Index i) {
    decltype(x[0]) total = i < 9 ? x[i] : 1;
    for (Index k = 0; k < 10; ++k) total = i < 9 ? total + x[k] : total * x[k];
    return total - (i < 9 ? 11 : 1);
  };
  const auto trigonometric = [](const auto& x, Index i) {
    auto sum = 10 + (i + 1.0) * (1 - cos(x[i])) - sin(x[i]);
    for (Index k = 0; k < 10; ++k) sum = sum - cos(x[k]);
    return sum;
  };
  const auto broyden = [](const auto& x, Index i) {
    const auto own = (3 - 2 * x[i]) * x[i] + 1;
    return own - (i > 0 ? x[i - 1] : 0) - (i < 99 ? 2 * x[i + 1] : 0);
  };
  add("freudenstein-roth", listed(2, freudenstein_roth), 100);
  add("powell-singular", listed(4, powell_singular), 100);
  add("powell-badly-scaled", listed(2, powell_scaled), 10);
  add("brown-almost-linear", rowwise(10, brown), 50);
  add("trigonometric", rowwise(10, trigonometric), 1);
  add("broyden-tridiagonal", rowwise(100, broyden), 10);
}

}  // namespace

std::vector<StartRange> classic_ranges() {
  std::vector<StartRange> ranges;
  for (const char* name : {"kojima-shindo", "squares", "quasi-variational", "implicit-linear",
                           "billups", "josephy", "mathiesen-modified", "hs66"}) {
    ranges.push_back({name, gallery::make(name).problem, -30, 30});
  }
  for (const char* name : {"cournot-5", "cournot-10"}) {
    ranges.push_back({name, gallery::make(name).problem, 1, 50});
  }
  for (const std::string name : {"block-symmetric", "block-convective"}) {
    for (const int side : {8, 10}) {
      ranges.push_back(
          {name + " " + std::to_string(side), gallery::make(name, side).problem, 1, 50});
    }
  }
  return ranges;
}

std::vector<StartRange> hard_ranges() {
  std::vector<StartRange> ranges{
      {"mathiesen", gallery::make("mathiesen").problem, -1, 30},
      {"exchange", production_economy(10, 0, false), -1, 10},
      {"production", production_economy(8, 10, true), -1, 10},
      {"production, no numeraire", production_economy(12, 14, false), -1, 10},
      {"spatial-prices", spatial_prices(), -10, 100},
      {"growth", growth_model(40), 0, 10},
      {"chemical", chemical_equilibrium(), -1, 10},
      {"traffic", traffic_routes(), -50, 100},
      {"lubrication", lubrication(30), 0, 1},
      {"hs71", hock_schittkowski_71(), -10, 10},
      {"waechter-biegler", waechter_biegler(), -10, 10},
      {"watson", watson(), -10, 20},
      {"planted-waves", planted_waves(20), -10, 30},
      {"bimatrix", bimatrix_game(15), -10, 10}};
  add_equations(ranges);
  return ranges;
}

}  // namespace orthant::test
