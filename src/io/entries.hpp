#pragma once

#include <functional>
#include <vector>

#include "io/text_file.hpp"

namespace orthant::io {

/// Which numbers a file may hold. NaN is never one of them.
enum class Values { finite, bounds };

enum class Symmetry { general, symmetric, skew };

/// Indices count from 0.
struct Entry {
  int row;
  int column;
  double value;
};

/// The numbers of a file, in its order. They take memory in proportion to the file, whatever shape
/// it claims, so shapes can be compared before anything is built.
struct Entries {
  explicit Entries(TextFile source, Values allowed) : file(std::move(source)), values(allowed) {}

  TextFile file;
  Values values;
  Index rows = 0;
  Index columns = 0;
  Symmetry symmetry = Symmetry::general;
  /// The entries, in the pieces in which they were parsed.
  std::vector<std::vector<Entry>> pieces;
  /// Where the shape is stated or first shows.
  const char* shape_position = nullptr;
  /// What may explain a wrong shape; a clause to append to the message.
  std::string shape_hint;
  /// Where the entry of a given ordinal stands. It may be slow.
  std::function<const char*(Index)> position;

  [[nodiscard]] Index count() const;

  /// Where the last entry that satisfies the condition stands, or null. It is slow.
  [[nodiscard]] const char* find(const std::function<bool(const Entry&)>& condition) const;

  /// "file:line" of an element of a vector. It is slow.
  [[nodiscard]] std::string place_of(Index element) const;

  /// Throws InputError unless `value`, which was read from `word`, is allowed here.
  void check(double value, std::string_view word) const;
};

/// Mirrors a stored triangle, sums duplicates in the file's order and drops zeros.
Matrix to_matrix(const Entries& entries);

/// The same for a single row or column.
Vector to_vector(const Entries& entries);

}  // namespace orthant::io
