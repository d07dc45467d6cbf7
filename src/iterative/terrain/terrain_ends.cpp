#include "iterative/terrain/terrain_ends.hpp"

namespace poisson3d::detail {
namespace {

/// The quantities of both ends take the place of the levels.
PaddedShape shape_of_ends(const Subdomain& domain, int up) {
  Box held = grown(own_box(domain), up, 1);
  held.end[up] = 6;
  return {domain, held};
}

}  // namespace

TerrainEnds::TerrainEnds(const Subdomain& domain, const VectorGrid& grid)
    : up_(domain.problem.dimensions() - 1),
      levels_(domain.equations.extents[up_]),
      values_(shape_of_ends(domain, up_)) {
  HaloPieces pieces = grid.halo.pieces();
  for (std::vector<HaloPiece>* list : {&pieces.outgoing, &pieces.incoming}) {
    for (HaloPiece& piece : *list) {
      piece.points.end[up_] = Index{2} * flux;
      piece.count = piece.points.count();
    }
  }
  halo_ = Halo(domain, std::move(pieces));
}

}  // namespace poisson3d::detail
