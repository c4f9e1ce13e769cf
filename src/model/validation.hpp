#pragma once

#include <orthant/types.hpp>
#include <string_view>

// Each check throws InputError, naming the argument and the index.
namespace orthant::detail {

/// Rows and entries are indexed with 32 bits.
inline constexpr Index max_unknowns = std::numeric_limits<Matrix::StorageIndex>::max() - 1;

void require_unknowns(Index size);
void require_size(std::string_view name, const Vector& vector, Index size);
void require_finite(std::string_view name, const Vector& vector, Index size);

/// Checks the shape and the indices, compresses the matrix, sorts its rows and sums duplicates.
void normalize_pattern(std::string_view name, Matrix& matrix, Index size);
void require_finite(std::string_view name, const Matrix& matrix);

/// Checks the bounds and turns magnitudes of 1e20 or more into infinities.
void normalize_bounds(Vector& lower, Vector& upper, Index size);

}  // namespace orthant::detail
