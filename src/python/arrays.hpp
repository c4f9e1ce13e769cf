#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/tuple.h>

#include <memory>
#include <tuple>

#include "model/sparse_arrays.hpp"
#include "support/memory.hpp"

// Between NumPy's arrays and the library's. The package has checked types and shapes already.
namespace orthant::python {

namespace nb = nanobind;

template <class T>
using Array = nb::ndarray<const T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

/// The layout, the size and the three arrays of detail::SparseArrays.
using MatrixArrays = std::tuple<int, Index, Array<int>, Array<int>, Array<double>>;

inline Vector to_vector(const Array<double>& array) {
  Vector vector;
  detail::allocate(vector, static_cast<Index>(array.size()));
  std::copy_n(array.data(), array.size(), vector.data());
  return vector;
}

inline Matrix to_matrix(std::string_view name, const MatrixArrays& arrays) {
  const auto& [layout, size, outer, inner, values] = arrays;
  if (values.size() != inner.size()) {
    throw InputError(std::string(name) + " has unequal numbers of indices and values");
  }
  return detail::copy_arrays(name, {static_cast<detail::SparseArrays::Layout>(layout),
                                    size,
                                    {outer.data(), outer.size()},
                                    {inner.data(), inner.size()},
                                    values.data()});
}

/// An array that takes over the vector.
inline nb::object to_numpy(Vector vector) {
  auto owned = std::make_unique<Vector>(std::move(vector));
  const nb::capsule owner(owned.get(),
                          [](void* kept) noexcept { delete static_cast<Vector*>(kept); });
  Vector& kept = *owned.release();
  return nb::cast(nb::ndarray<nb::numpy, double, nb::ndim<1>>(
      kept.data(), {static_cast<std::size_t>(kept.size())}, owner));
}

}  // namespace orthant::python
