#include "iterative/fluxes/wall_smoother.hpp"

#include <limits>
#include <map>

namespace poisson3d::detail {
namespace {

constexpr double at_wall = 3;
constexpr double unswept = 1;
constexpr int sweeps = 2;

}  // namespace

Vector find_nearness_to_walls(const Subdomain& domain, VectorGrid& grid, const FaceRows& rows, const Runs& unknowns) {
  const FaceCoefficients& faces = rows.faces;
  Vector nearness;
  Vector wider;
  if (!faces.has_walls()) return nearness;
  domain.ranks.together([&] {
    nearness = grid.allocate();
    wider = grid.allocate();
  });
  // One copy of a pole node cannot be swept alone.
  const auto spare_poles = [&] {
    for (const SharedPoint& pole : domain.equations.shared) {
      if (!is_at_end(domain, 0, pole.side)) continue;
      for_each_point(end_layer(domain, 0, pole.side), [&](const Indices& at) {
        nearness[grid.offset(at)] = std::min(nearness[grid.offset(at)], unswept);
      });
    }
    grid.exchange(nearness);
  };
  const auto is_wall = [&](double k, Index beyond) {
    return (faces.has_k() ? k == 0 : k != 1) || faces.is_solid(beyond);
  };
  const auto [found] = unknowns.maxima_by_run<1>([&](const Run& run) {
    return [&](Index i) {
      const Index n = run.offset + i;
      bool suspect = false;
      for (int axis = 0; axis < rows.axes; ++axis) {
        const Index stride = grid.stride(axis);
        suspect = suspect || is_wall(faces.at(axis, n), n - stride) || is_wall(faces.at(axis, n + stride), n + stride);
      }
      if (!suspect) return std::array{0.0};
      rows.for_each_face(unknowns.place(run, i), n, [&](int /*face*/, Index beyond, double weight, double k) {
        if (weight != 0 && is_wall(k, beyond)) nearness[n] = at_wall;
      });
      return std::array{nearness[n]};
    };
  });
  if (found == 0) return {};
  spare_poles();
  for (int step = 0; step < static_cast<int>(at_wall - unswept); ++step) {
    unknowns.each_offset([from = nearness.data(), to = wider.data(), x = grid.stride(0), y = grid.stride(1),
                          z = grid.stride(2)](Index n) {
      const auto most = [](double a, double b) { return a > b ? a : b; };
      const double around =
          most(most(most(from[n - x], from[n + x]), most(from[n - y], from[n + y])), most(from[n - z], from[n + z]));
      to[n] = most(from[n], around - 1);
    });
    std::swap(nearness, wider);
    spare_poles();
  }
  return nearness;
}

WallSmoother::WallSmoother(const Subdomain& domain, const VectorGrid& grid, const FaceRows& rows, const Runs& unknowns,
                           const Vector& nearness) {
  WorkArray<std::int32_t> places = grid.allocate<std::int32_t>();
  std::int32_t count = 1;
  const auto enter = [&](Index n) {
    if (count == std::numeric_limits<std::int32_t>::max()) fail(ErrorCode::unsupported, "a rank has too many walls");
    if (nearness[n] != 0) places[n] = count++;
    return nearness[n] != 0;
  };
  for (const Run& run : unknowns.list()) {
    for (Index n = run.offset; n < run.offset + run.length; ++n) {
      if (enter(n)) offsets_.push_back(n);
    }
  }
  offsets_.shrink_to_fit();
  HaloPieces pieces = grid.halo.pieces();
  for (HaloPiece& piece : pieces.incoming) {
    piece.count = 0;
    for_each_point(piece.points, [&](const Indices& at) { piece.count += enter(grid.offset(at)) ? 1 : 0; });
  }
  for (HaloPiece& piece : pieces.outgoing) {
    piece.count = -std::ssize(sent_);
    for_each_point(piece.points, [&](const Indices& at) {
      if (const std::int32_t place = places[grid.offset(at)]; place > 0) sent_.push_back(place);
    });
    piece.count += std::ssize(sent_);
  }
  halo_ = Halo(domain, std::move(pieces));
  threads_ = threads_for(count, domain.options.threads, 2);
  r_ = Vector(count, threads_);
  z_ = Vector(count, threads_);
  list_rows(domain, rows, unknowns, nearness, places);
}

void WallSmoother::list_rows(const Subdomain& domain, const FaceRows& rows, const Runs& unknowns,
                             const Vector& nearness, const WorkArray<std::int32_t>& places) {
  // Cut cells may all differ, and a longer search would cost more than it saves.
  constexpr std::size_t most_shared = 4096;
  std::map<Entries, std::int32_t> shared;
  const Indices& origin = domain.box.begin;
  for (const Run& run : unknowns.list()) {
    for (Index n = run.offset; n < run.offset + run.length; ++n) {
      if (places[n] == 0) continue;
      const Indices at = unknowns.place(run, n - run.offset);
      Row row{places[n], static_cast<std::int32_t>(entries_.size()), {}};
      // With a positive lambda the sweeps could diverge.
      Entries entries{{}, std::abs(rows.lambda) * rows.weights.mass(at)};
      rows.for_each_face(at, n, [&](int face, Index beyond, double weight, double k) {
        entries.diagonal += std::abs(weight) * k;
        entries.weights[face] = weight * k;
        row.beyond[face] = places[beyond];
      });
      if (shared.size() == most_shared) shared.clear();
      const auto [found, is_new] = shared.try_emplace(entries, row.entries);
      if (is_new) entries_.push_back(entries);
      row.entries = found->second;
      const Index colour = (at[0] + at[1] + at[2] + origin[0] + origin[1] + origin[2]) % 2;
      rows_[nearness[n] > unswept && entries.diagonal > 0 ? colour : 2].push_back(row);
    }
  }
  entries_.shrink_to_fit();
  for (std::vector<Row>& list : rows_) list.shrink_to_fit();
}

template <class Work>
void WallSmoother::each(Index first, Index end, const Work& work) const {
  in_shares(end - first, threads_, [&](Index from, Index to, int /*thread*/) {
    for (Index n = first + from; n < first + to; ++n) work(n);
  });
}

void WallSmoother::exchange() {
  auto sent = sent_.cbegin();
  double* ghosts = z_.data() + offsets_.size();
  halo_.exchange(
      [&](const HaloPiece& piece, double* values) {
        std::generate_n(values, piece.count, [&] { return z_[*sent++]; });
      },
      [&](const HaloPiece& piece, const double* values) { ghosts = std::copy_n(values, piece.count, ghosts); });
}

inline double WallSmoother::neighbours(const Row& row) const {
  const std::array<double, 6>& weights = entries_[row.entries].weights;
  const auto pair = [&](int face) {
    return weights[face] * z_[row.beyond[face]] + weights[face + 1] * z_[row.beyond[face + 1]];
  };
  return pair(0) + pair(2) + pair(4);
}

// Where an odd periodic axis gives two neighbours one colour, each reads the other's ghost, however the grid is split.
void WallSmoother::sweep(int colour) {
  each(0, std::ssize(rows_[colour]), [&, rows = rows_[colour].data()](Index n) {
    const Row& row = rows[n];
    z_[row.own] = (neighbours(row) - r_[row.own]) / entries_[row.entries].diagonal;
  });
}

template <class Real>
void WallSmoother::before(WorkArray<Real>& r) {
  each(1, std::ssize(offsets_), [&](Index place) { r_[place] = r[offsets_[place]]; });
  z_.clear(threads_);
  for (int half = 0; half < 2 * sweeps; ++half) {
    sweep(half % 2);
    exchange();
  }
  for (const std::vector<Row>& rows : rows_) {
    each(0, std::ssize(rows), [&](Index n) {
      const Row& row = rows[n];
      r[offsets_[row.own]] =
          static_cast<Real>(r_[row.own] - (neighbours(row) - entries_[row.entries].diagonal * z_[row.own]));
    });
  }
}

template <class Real>
void WallSmoother::after(WorkArray<Real>& r, WorkArray<Real>& z) {
  each(1, std::ssize(offsets_), [&](Index place) {
    r[offsets_[place]] = static_cast<Real>(r_[place]);
    z_[place] += z[offsets_[place]];
  });
  for (int half = 2 * sweeps; half-- > 0;) {
    exchange();
    sweep(half % 2);
  }
  each(1, std::ssize(offsets_), [&](Index place) { z[offsets_[place]] = static_cast<Real>(z_[place]); });
}

template void WallSmoother::before(Vector&);
template void WallSmoother::before(SingleVector&);
template void WallSmoother::after(Vector&, Vector&);
template void WallSmoother::after(SingleVector&, SingleVector&);

Index WallSmoother::bytes() const {
  return std::ssize(offsets_) * Index{sizeof(Row) + sizeof(Index)} + std::ssize(entries_) * Index{sizeof(Entries)} +
         r_.bytes() + z_.bytes() + halo_.bytes();
}

}  // namespace poisson3d::detail
