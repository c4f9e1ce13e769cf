#include "gallery/stencil_function.hpp"

namespace orthant::gallery {

Function grid_function(const Grid& grid, const std::shared_ptr<const RowFunction>& rows) {
  const auto value = [rows](const Vector& x, Vector& out) {
    detail::parallel_blocks(x.size(), [&](Index begin, Index end) {
      rows->values(begin, end, x.data() + begin, out.data() + begin);
    });
  };
  const auto jacobian = [rows, entries = grid.entries()](const Vector& x, Matrix& out) {
    if (out.nonZeros() != entries) rows->pattern().swap(out);
    detail::parallel_blocks(x.size(), [&](Index begin, Index end) {
      rows->derivatives(begin, end, x.data() + begin, out.valuePtr() + out.outerIndexPtr()[begin]);
    });
  };
  return {grid.size(), value, jacobian};
}

}  // namespace orthant::gallery
