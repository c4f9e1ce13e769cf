#include "linear/multigrid/hierarchy.hpp"

#include "linear/multigrid/galerkin.hpp"
#include "linear/multigrid/interpolation.hpp"

namespace orthant::detail::multigrid {
namespace {

// A level that shrinks less than this is not worth another.
constexpr double largest_coarse_share = 0.85;

}  // namespace

void Hierarchy::build(const SparseRows& A, bool symmetric, Buffer<char> decoupled) {
  symmetric_ = symmetric;
  embedding_.decoupled = std::move(decoupled);
  choose_order(A, embedding_);
  choose_scales(A, symmetric, embedding_);
  Draft draft;
  draft_finest(A, embedding_, draft);
  build_levels(draft);
}

void Hierarchy::refresh(const SparseRows& A, bool symmetric) {
  symmetric_ = symmetric;
  if (symmetric && embedding_.row_scales.size() > 0) choose_scales(A, symmetric, embedding_);
  Draft& draft = refresh_draft_;
  draft_finest(A, embedding_, draft);
  Level& finest = levels_[0];
  if (!stale_) built_diagonal_ = finest.diagonal;
  stale_ = true;
  const bool was_bipartite = finest.bipartite;
  arrange_level(draft, finest_kinds_, finest);
  if (finest.bipartite != was_bipartite || has_drifted()) build_levels(draft);
}

void Hierarchy::build_levels(Draft& draft) {
  const Accumulators fine_sums(draft.size());
  const Accumulators coarse_sums(draft.size());
  Buffer<Kind> coarse_kinds;
  stale_ = false;
  depth_ = 0;
  for (bool goes_on = true; goes_on;) {
    if (levels_.size() == static_cast<std::size_t>(depth_)) levels_.emplace_back();
    Buffer<Kind>& kinds = depth_ == 0 ? finest_kinds_ : coarse_kinds;
    Level& level = levels_[depth_++];
    split_unknowns(draft, symmetric_, kinds);
    arrange_level(draft, kinds, level);
    goes_on = level.coarse_size > 0 && level.coarse_size <= largest_coarse_share * level.size;
    if (goes_on && !level.bipartite) build_interpolation(level, symmetric_, fine_sums, draft.pool);
    goes_on = goes_on && draft_coarse(level, fine_sums, coarse_sums, draft);
  }
  reordered_positions_.resize(embedding_.rank.size());
  for_each_index(
      static_cast<Index>(embedding_.rank.size()),
      [out = reordered_positions_.data(), rank = embedding_.rank.data(),
       positions = levels_[0].positions.data()](Index i) { out[i] = positions[rank[i]]; });
}

bool Hierarchy::has_drifted() const {
  const Level& finest = levels_[0];
  const double changed =
      sum_over(finest.size, [now = finest.diagonal.data(), then = built_diagonal_.data()](Index i) {
        return std::max(now[i], then[i]) > 1.5F * std::min(now[i], then[i]) ? 1.0 : 0.0;
      });
  return changed > 0.01 * finest.size;
}

}  // namespace orthant::detail::multigrid
