#include "direct/corrections/face_potential.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/transform/kernels.hpp"
#include "support/threads.hpp"

namespace poisson3d::detail {
namespace {

constexpr Index width = entry_width<double>;
constexpr Index most_parts = 4;

/// An odd count of entries, so that a column does not crowd into a few sets of the cache.
Index padded(Index count) { return (ceil_div(count, width) | 1) * width; }

/// out[column][row] = in[row][column]
void transpose(const double* in, Index in_stride, Index rows, Index columns, double* out, Index out_stride) {
  for (Index first = 0; first < rows; first += width) {
    const Index end = std::min(rows, first + width);
    for (Index column = 0; column < columns; ++column) {
      for (Index row = first; row < end; ++row) out[column * out_stride + row] = in[row * in_stride + column];
    }
  }
}

void clear(const Buffer<double>& buffer) { std::fill_n(buffer.data(), buffer.bytes() / sizeof(double), 0.0); }

template <class Visit>
void for_each_block(const AxisModes& modes, const Visit& visit) {
  for (const std::vector<ModeBlock>& group : modes.groups) std::ranges::for_each(group, visit);
}

}  // namespace

FacePotential::FacePotential(const Subdomain& domain) : domain_(domain), modes_(domain) {
  domain.ranks.together([&] {
    const SimdTarget target = choose_simd_target(domain.options.simd);
    multiply_ = transform_kernels<double>(target).multiply;
    couple_ = couple_faces_kernel(target);
    allocate();
  });
}

void FacePotential::allocate() {
  Index values = 0;
  for (int role = 0; role < 3; ++role) {
    faces_[role] = {open_ends(stencil(role)), values, stencil(role == 0 ? 1 : 0).size(),
                    padded(stencil(role == 2 ? 1 : 2).size())};
    values += faces_[role].count * faces_[role].size();
  }
  values_.resize(values);

  const bool open_y = faces_[1].count > 0;
  const Index splits = most_parts / (std::ssize(modes_.x.groups) * std::ssize(modes_.y.groups));
  for (int x = 0; x < std::ssize(modes_.x.groups); ++x) {
    for (int y = 0; y < std::ssize(modes_.y.groups); ++y) {
      for (Index split = 0; split < splits; ++split) {
        std::array<std::span<const ModeBlock>, 2> blocks{modes_.x.groups[x], modes_.y.groups[y]};
        // Parts with the same block of y each transform it, so y is the one to split.
        auto& own = blocks[std::ssize(blocks[1]) >= splits ? 1 : 0];
        const auto start = [&](Index n) { return own.begin() + std::ssize(own) * n / splits; };
        own = {start(split), start(split + 1)};
        if (blocks[0].empty()) continue;
        parts_.push_back(
            {{x, y}, blocks, {Buffer<double>(faces_[0].size()), Buffer<double>(open_y ? faces_[1].size() : 0)}});
      }
    }
  }

  Index rows = 0;
  for_each_block(modes_.y, [&](const ModeBlock& block) { rows = std::max(rows, block.count()); });
  const auto lines = [&](Index count) { return Buffer<double>(count * faces_[0].stride); };
  const Index lanes_y = open_y ? line_lanes : 0;
  while (std::ssize(lines_) < std::min<Index>(domain_.options.threads, std::ssize(parts_))) {
    lines_.push_back(
        {lines(rows), lines(rows), lines(lanes_y), lines(lanes_y), lines((modes_.z.is_ring() ? 3 : 2) * line_lanes)});
  }
  for (const int side : {1, 0}) {
    if (!stencil(2).unknown_data[side]) continue;
    const Index count = modes_.x.count;
    ends_.push_back({side, Buffer<double>(count * faces_[2].stride), Buffer<double>(stencil(1).size() * count),
                     Buffer<double>(modes_.y.count * count)});
  }
}

Index FacePotential::place(int axis, int side, const Indices& at) const {
  const auto role = std::ranges::find(modes_.axes, axis) - modes_.axes.begin();
  const Faces& faces = faces_[role];
  const auto index = [&](int along) { return domain_.row(modes_.axes[along], at[modes_.axes[along]]); };
  return faces.offset + (side == 0 ? faces.count - 1 : 0) * faces.size() + index(role == 0 ? 1 : 0) * faces.stride +
         index(role == 2 ? 1 : 2);
}

void FacePotential::apply(Stopwatch& watch) {
  const auto sum_over_ranks = [&] {
    watch.lap(&StageSeconds::modes);
    domain_.ranks.sum(values_);
    watch.lap_collective(&StageSeconds::modes);
  };
  const int threads = domain_.options.threads;
  sum_over_ranks();
  combine_ends();
  for (Index row = 0; row < faces_[2].offset; row += faces_[0].stride) {
    for (Index i = 0; i < modes_.z.size(); ++i) values_[row + i] *= modes_.z.weight[i];
  }
  parallel_for(std::ssize(ends_), threads, [&](Index end, int /*thread*/) { end_to_modes(end); });
  parallel_for(std::ssize(parts_), threads, [&](Index part, int thread) { solve_part(parts_[part], lines_[thread]); });

  std::ranges::fill(values_, 0);
  parallel_for(std::ssize(ends_), threads, [&](Index end, int /*thread*/) { end_to_points(end); });
  for (const Part& part : parts_) {
    for (int role = 0; role < 2 && faces_[role].count > 0; ++role) {
      double* sum = face(role, part.groups[role]);
      std::transform(sum, sum + faces_[role].size(), part.potentials[role].data(), sum, std::plus());
    }
  }
  combine_ends();
  if (!domain_.options.reproducible) sum_over_ranks();
}

void FacePotential::combine_ends() {
  for (int role = 0; role < 2; ++role) {
    if (faces_[role].count < 2) continue;
    double* first = face(role, 0);
    double* second = face(role, 1);
    for (Index i = 0; i < faces_[role].size(); ++i) {
      const double sum = first[i] + second[i];
      second[i] = first[i] - second[i];
      first[i] = sum;
    }
  }
}

void FacePotential::end_to_modes(Index number) {
  const End& end = ends_[number];
  const Index stride = faces_[2].stride;
  const Index count = modes_.x.count;
  for_each_block(modes_.x, [&](const ModeBlock& x) {
    multiply_(x.to_modes.times(face(2, static_cast<int>(number)), end.half_way.data() + x.first * stride, stride));
  });
  transpose(end.half_way.data(), stride, count, stencil(1).size(), end.turned.data(), count);
  for_each_block(modes_.y, [&](const ModeBlock& y) {
    multiply_(y.to_modes.times(end.turned.data(), end.modes.data() + y.first * count, count));
  });
}

void FacePotential::end_to_points(Index number) {
  const End& end = ends_[number];
  const Index stride = faces_[2].stride;
  const Index count = modes_.x.count;
  for_each_block(modes_.y, [&](const ModeBlock& y) {
    multiply_(y.to_points.times(end.modes.data() + y.first * count, end.turned.data(), count, y.first > 0));
  });
  transpose(end.turned.data(), count, stencil(1).size(), count, end.half_way.data(), stride);
  for_each_block(modes_.x, [&](const ModeBlock& x) {
    multiply_(
        x.to_points.times(end.half_way.data() + x.first * stride, face(2, static_cast<int>(number)), stride, true));
  });
}

void FacePotential::solve_part(const Part& part, const Lines& lines) {
  const Index stride = faces_[0].stride;
  const Index n = modes_.z.size();
  const bool open_y = faces_[1].count > 0;
  double* rows = lines.work.data();
  std::ranges::for_each(part.potentials, clear);
  for (const ModeBlock& y : part.blocks[1]) {
    multiply_(y.to_modes.times(face(0, part.groups[0]), lines.charge_x.data(), stride));
    clear(lines.potential_x);
    for (const ModeBlock& x : part.blocks[0]) {
      if (open_y) {
        multiply_(x.to_modes.times(face(1, part.groups[1]), rows, stride));
        transpose(rows, stride, line_lanes, n, lines.charge_y.data(), line_lanes);
        clear(lines.potential_y);
      }
      solve_block(x, y, lines);
      if (open_y) {
        transpose(lines.potential_y.data(), line_lanes, stride, line_lanes, rows, stride);
        multiply_(x.to_points.times(rows, part.potentials[1].data(), stride, true));
      }
    }
    multiply_(y.to_points.times(lines.potential_x.data(), part.potentials[0].data(), stride, true));
  }
}

// Past an open end of z, a line falls by a factor r a point, with r + 1 / r - 2 = mu / stiffness. That grounds the end
// point by stiffness (1 - r). A charge q puts (r + share) q on it, and u[ghost] = r (u[end] + q / stiffness).
void FacePotential::solve_block(const ModeBlock& x, const ModeBlock& y, const Lines& lines) {
  const Index stride = faces_[0].stride;
  const double stiffness = ends_.empty() ? 0 : stencil(2).matrix.uniform->stiffness;
  const double share = end_share(stencil(2));
  for (Index k = 0; k < y.count(); ++k) {
    ModeLines line{{},
                   x.at_end.data(),
                   y.at_end[k],
                   lines.charge_x.data() + k * stride,
                   lines.potential_x.data() + k * stride,
                   lines.charge_y.data(),
                   lines.potential_y.data(),
                   {},
                   {}};
    Lanes leak{};
    for (Index lane = 0; lane < line_lanes; ++lane) {
      line.mu[lane] = x.eigenvalues[lane] + y.eigenvalues[k];
      if (!ends_.empty()) leak[lane] = 2 / (1 + std::sqrt(1 + 4 * stiffness / line.mu[lane]));
    }
    const Index first = (y.first + k) * modes_.x.count + x.first;
    for (const End& end : ends_) {
      for (Index lane = 0; lane < line_lanes; ++lane) {
        line.end_ground[end.side][lane] = stiffness * leak[lane];
        line.ends[end.side][lane] = (1 - leak[lane] + share) * end.modes.data()[first + lane];
      }
    }
    couple_(modes_.z, line, lines.work.data());
    for (const End& end : ends_) {
      for (Index lane = 0; lane < line_lanes; ++lane) {
        double& value = end.modes.data()[first + lane];
        value = (1 - leak[lane] + share) * line.ends[end.side][lane] + (1 - leak[lane]) * value / stiffness;
      }
    }
  }
}

Index FacePotential::bytes() const {
  Index total = std::ssize(values_) * Index{sizeof(double)} + modes_.bytes();
  for (const Part& part : parts_) total += part.potentials[0].bytes() + part.potentials[1].bytes();
  for (const Lines& lines : lines_) total += 2 * (lines.charge_x.bytes() + lines.charge_y.bytes()) + lines.work.bytes();
  for (const End& end : ends_) total += end.half_way.bytes() + end.turned.bytes() + end.modes.bytes();
  return total;
}

}  // namespace poisson3d::detail
