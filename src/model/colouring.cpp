#include "model/colouring.hpp"

#include <array>
#include <bit>
#include <cstdint>
#include <deque>
#include <random>

namespace orthant::detail {
namespace {

using ColumnGroups = std::vector<std::vector<int>>;
using ColumnPattern = Eigen::SparseMatrix<double>;
using ColourSet = std::uint64_t;
constexpr int colours_in_set = 64;
constexpr int max_recolourings = 20;

void join_group(ColumnGroups& groups, std::size_t colour, int column) {
  if (colour >= groups.size()) groups.resize(colour + 1);
  groups[colour].push_back(column);
}

/// Gives each column in turn the first colour that its rows lack, one set of colours a pass.
ColumnGroups colour_in_order(const ColumnPattern& columns, std::vector<int> waiting) {
  ColumnGroups groups;
  for (std::size_t first = 0; !waiting.empty(); first += colours_in_set) {
    std::vector<ColourSet> in_row(columns.rows());
    std::vector<int> left;
    for (const int column : waiting) {
      ColourSet taken = 0;
      for (ColumnPattern::InnerIterator entry(columns, column); entry && ~taken != 0; ++entry) {
        taken |= in_row[entry.row()];
      }
      const int colour = std::countr_one(taken);
      if (colour == colours_in_set) {
        left.push_back(column);
        continue;
      }
      for (ColumnPattern::InnerIterator entry(columns, column); entry; ++entry) {
        in_row[entry.row()] |= ColourSet{1} << colour;
      }
      join_group(groups, first + colour, column);
    }
    waiting = std::move(left);
  }
  return groups;
}

/// Brélaz (1979): the column whose neighbours have the most colours goes next. Returns no groups if
/// one set of colours is not enough.
ColumnGroups colour_by_saturation(const Matrix& rows, const ColumnPattern& columns,
                                  const std::vector<int>& waiting) {
  ColumnGroups groups;
  std::vector<ColourSet> taken(columns.cols());
  std::vector<bool> done(columns.cols());
  // A column stays in the queues that it has outgrown, and is skipped there.
  std::array<std::deque<int>, colours_in_set + 1> queues;
  queues[0].assign(waiting.begin(), waiting.end());
  for (int level = 0; level >= 0;) {
    if (queues[level].empty()) {
      --level;
      continue;
    }
    const int column = queues[level].front();
    queues[level].pop_front();
    if (done[column]) continue;
    if (level == colours_in_set) return {};
    done[column] = true;
    const int colour = std::countr_one(taken[column]);
    const ColourSet bit = ColourSet{1} << colour;
    join_group(groups, colour, column);
    for (ColumnPattern::InnerIterator entry(columns, column); entry; ++entry) {
      for (Matrix::InnerIterator other(rows, entry.row()); other; ++other) {
        if (done[other.col()] || (taken[other.col()] & bit) != 0) continue;
        const int saturation = std::popcount(taken[other.col()] |= bit);
        queues[saturation].push_back(other.index());
        level = std::max(level, saturation);
      }
    }
  }
  return groups;
}

/// Culberson's iterated greedy method: taking whole groups in a new order never needs more colours.
ColumnGroups recolour(const ColumnPattern& columns, ColumnGroups groups, int round) {
  std::reverse(groups.begin(), groups.end());
  if (round % 2 == 1) std::shuffle(groups.begin(), groups.end(), std::minstd_rand(round));
  std::vector<int> order;
  for (const auto& group : groups) order.insert(order.end(), group.begin(), group.end());
  return colour_in_order(columns, std::move(order));
}

}  // namespace

std::vector<std::vector<int>> colour_columns(const Matrix& pattern) {
  const ColumnPattern columns = pattern;
  std::vector<int> used;
  Index longest_row = 0;
  for (int i = 0; i < pattern.rows(); ++i) {
    if (columns.col(i).nonZeros() > 0) used.push_back(i);
    longest_row = std::max(longest_row, pattern.row(i).nonZeros());
  }
  ColumnGroups groups = colour_in_order(columns, used);
  // The given order does well on plain grids, but not on shuffled, periodic or irregular meshes.
  const auto wasteful = [&] {
    return std::ssize(groups) > longest_row + 2 && longest_row < colours_in_set;
  };
  if (wasteful()) {
    ColumnGroups other = colour_by_saturation(pattern, columns, used);
    if (!other.empty() && other.size() < groups.size()) groups = std::move(other);
  }
  for (int round = 0; round < max_recolourings && wasteful(); ++round) {
    groups = recolour(columns, std::move(groups), round);
  }
  return groups;
}

}  // namespace orthant::detail
