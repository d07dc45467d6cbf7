#include "projection/box_differences.hpp"

#include <type_traits>

#include "iterative/fluxes/flux_weights.hpp"
#include "kernels/simd/wide_vectors.hpp"

namespace poisson3d::detail {
namespace {

/// What a line's loops know when they are compiled. Short lines would otherwise spend most of their time on indices.
template <int Along, bool UnitStrides, bool HasMedium>
struct LineKind {
  static constexpr int along = Along;
  static constexpr bool unit_strides = UnitStrides;
  static constexpr bool has_medium = HasMedium;

  template <class Value>
  static Index step(const View<Value>& view) {
    return UnitStrides ? 1 : view.strides[Along];
  }
};

/// Calls work(a LineKind).
template <class P, class Work>
void with_line_kind(const MediumOnGrid& medium, int along, bool unit_strides, bool any_simd, const Work& work) {
  const auto choose = [&]<int Along>(std::integral_constant<int, Along>) {
    if constexpr (std::is_same_v<P, double>) {
      if (medium.faces != nullptr) return work(LineKind<Along, false, true>());
    }
    if (unit_strides) return with_widest_vectors(any_simd, [&] { work(LineKind<Along, true, false>()); });
    work(LineKind<Along, false, false>());
  };
  if (along == 0) return choose(std::integral_constant<int, 0>());
  along == 1 ? choose(std::integral_constant<int, 1>()) : choose(std::integral_constant<int, 2>());
}

template <class Face>
bool has_unit_strides(const Wind<Face>& wind, int axes, int along) {
  for (int axis = 0; axis < axes; ++axis) {
    if (wind.given[axis].strides[along] != 1 || (axis != along && wind.last[axis].strides[along] != 1)) return false;
  }
  return true;
}

/// The faces of one axis along a line.
template <bool HasMedium>
class FaceLine {
 public:
  FaceLine(const MediumOnGrid& medium, int axis, int along, const Indices& start) : faces_(medium.faces), axis_(axis) {
    if constexpr (HasMedium) {
      first_ = medium.grid->offset(start);
      step_ = medium.grid->stride(along);
    }
  }

  /// The open fraction times the wind, which is not read on a closed face.
  template <class P>
  [[nodiscard]] P flux(Index i, P wind) const {
    if constexpr (!HasMedium) return wind;
    const double open = faces_->open(axis_, first_ + i * step_);
    return open == 0 ? 0 : static_cast<P>(open) * wind;
  }

  /// Takes k times the change from the wind, or makes it 0 on a closed face.
  template <class T, class P>
  void correct(Index i, T& wind, P change) const {
    if constexpr (HasMedium) {
      const Index n = first_ + i * step_;
      const double open = faces_->open(axis_, n);
      wind = open == 0 ? 0 : static_cast<T>(wind - (faces_->has_k() ? faces_->at(axis_, n) / open * change : change));
    } else {
      wind = static_cast<T>(wind - change);
    }
  }

 private:
  const FaceCoefficients* faces_;
  int axis_;
  Index first_ = 0;
  Index step_ = 0;
};

constexpr Index most_cached_cells = Index{1} << 19U;
/// So that a piece of a line stays in the first-level cache.
constexpr Index longest_piece = 512;

/// A function that gives the square of values[i] - constant.
template <class P>
auto squares_of(const P* values, P constant) {
  return [=](Index i) { return double{values[i] - constant} * double{values[i] - constant}; };
}

}  // namespace

// The gaps come from the solver's own couplings, so that the two agree wherever it takes a spacing to be uniform.
template <class T, class P>
BoxDifferences<T, P>::BoxDifferences(const Subdomain& domain)
    : axes_(domain.problem.dimensions()),
      threads_(domain.options.threads),
      any_simd_(domain.options.simd.empty()),
      is_large_(domain.box.count() > most_cached_cells),
      neighbours_(domain) {
  for (int axis = 0; axis < 3 && !domain.box.empty(); ++axis) {
    AxisTables& tables = tables_[axis];
    tables.density.assign(domain.box.extent(axis), 1);
    if (axis >= axes_) {
      tables.flux[0] = tables.flux[1] = {0};
      continue;
    }
    const Axis::Definition& given = domain.problem.axes[axis].definition();
    const auto flux = [&](Index cell, int side) {
      return (given.density_edges.empty() ? 1 : given.density_edges[cell + side]) / cell_width(domain, axis, cell);
    };
    for (Index face = domain.box.begin[axis]; face <= domain.box.end[axis]; ++face) {
      const int side = face == given.intervals && !is_periodic(domain.problem, axis) ? 1 : 0;
      const Index cell = (face - side) % given.intervals;
      tables.inverse_gap.push_back(static_cast<P>(flux_coupling(domain, axis, cell, side) / flux(cell, side)));
      if (face == domain.box.end[axis]) break;
      for (int which = 0; which < 2; ++which) tables.flux[which].push_back(static_cast<P>(flux(face, which)));
      if (given.density_points.empty()) continue;
      tables.density[face - domain.box.begin[axis]] = static_cast<P>(given.density_points[face]);
    }
  }
}

template <class T, class P>
double BoxDifferences<T, P>::weight(const MediumOnGrid& medium, int axis, int side, const Indices& cell) const {
  double product = medium.open(axis, moved(cell, axis, side));
  for (int other = 0; other < 3; ++other) {
    product *= (other == axis ? tables_[axis].flux[side] : tables_[other].density)[cell[other]];
  }
  return product;
}

template <class T, class P>
template <class F>
void BoxDifferences<T, P>::divergence(const MediumOnGrid& medium, const Wind<const T>& wind, View<F> f, double dt,
                                      const Tally& tally) const {
  BoxLines(f, threads_).each_portion([&](const BoxLines::Portion& portion) {
    divergence_of(portion, medium, wind, f, static_cast<P>(1 / dt), tally);
  });
}

template <class T, class P>
template <class F>
void BoxDifferences<T, P>::divergence_of(const BoxLines::Portion& portion, const MediumOnGrid& medium,
                                         const Wind<const T>& wind, const View<F>& f, P rate,
                                         const Tally& tally) const {
  const int along = portion.lines.axis();
  const Index length = portion.lines.length();
  const bool is_in_place = std::is_same_v<F, P> && f.data != nullptr && f.strides[along] == 1;
  Surveyor* const surveyor = tally.surveyor;
  with_line_kind<P>(medium, along, has_unit_strides(wind, axes_, along), any_simd_, [&]<class Kind>(Kind) {
    Sum of_values = surveyor != nullptr ? surveyor->start(0, portion.thread) : Sum();
    Sum of_terms = surveyor != nullptr ? surveyor->start(1, portion.thread) : Sum();
    alignas(64) std::array<P, longest_piece> own;
    alignas(64) std::array<P, longest_piece> terms;
    portion.each([&](const Indices& first) {
      for (Index done = 0; done < length; done += longest_piece) {
        const Index count = std::min(longest_piece, length - done);
        const Indices start = moved(first, Kind::along, done);
        P* values = own.data();
        if constexpr (std::is_same_v<F, P>) values = is_in_place ? &f[start] : values;
        if (Kind::unit_strides && is_large_ && f.data != nullptr) {
          fetch_ahead(&f[start], count);
          for (int axis = 0; axis < axes_; ++axis) fetch_ahead(&wind(axis, moved(start, axis, 1)), count);
        }
        tally.with_terms ? divergence_line<Kind, true>(medium, wind, rate, start, count, values, terms.data())
                         : divergence_line<Kind, false>(medium, wind, rate, start, count, values, nullptr);
        if (f.data != nullptr && !is_in_place) {
          F* const line = &f[start];
          for (Index i = 0, step = f.strides[along]; i < count; ++i) line[i * step] = static_cast<F>(values[i]);
        }
        if (surveyor != nullptr) of_values.add(count, squares_of(values, static_cast<P>(tally.constant)));
        if (tally.with_terms) of_terms.add(count, squares_of(terms.data(), P{0}));
      }
    });
    if (surveyor != nullptr) surveyor->take(0, portion.thread, of_values);
    if (tally.with_terms) surveyor->take(1, portion.thread, of_terms);
  });
}

// The bits do not depend on the lines' axis, since a thin box may have its lines along another axis than the others. An
// axis that the problem lacks has weights of 0, so any wind will do.
template <class T, class P>
template <class Kind, bool WithTerms>
void BoxDifferences<T, P>::divergence_line(const MediumOnGrid& medium, const Wind<const T>& wind, P rate,
                                           const Indices& start, Index length, P* values, P* terms) const {
  constexpr int along = Kind::along;
  std::array<T, longest_piece> shifted;
  // Gives a function of the place along the line: one axis's part of the divergence. It adds the terms' size to `size`.
  const auto fluxes_along = [&]<int Axis>(std::integral_constant<int, Axis>) {
    const int read = Axis * static_cast<int>(Axis < axes_);
    P scale = rate;
    for (int other = 0; other < 3; ++other) {
      if (other == Axis) continue;
      if (other != along) scale *= tables_[other].density[start[other]];
    }
    const P* const lower = &tables_[Axis].flux[0][start[Axis]];
    const P* const upper = &tables_[Axis].flux[1][start[Axis]];
    const View<const T>& given = wind.given[read];
    const T* const below = &given[start];
    const T* above = below + given.strides[read];
    Index upper_step = Kind::step(given);
    if (read != along && start[read] + 1 == given.extents[read]) {
      above = &wind.last[read][start];
      upper_step = Kind::step(wind.last[read]);
    } else if (read == along && start[along] + length == given.extents[along]) {
      for (Index i = 0; i + 1 < length; ++i) shifted[i] = above[i * upper_step];
      shifted[length - 1] = wind.last[read][start];
      above = shifted.data();
      upper_step = 1;
    }
    return [=, down = *lower, up = *upper, step = Kind::step(given), density = &tables_[along].density[start[along]],
            lower_faces = FaceLine<Kind::has_medium>(medium, read, along, start),
            upper_faces = FaceLine<Kind::has_medium>(medium, read, along, moved(start, read, 1))](Index i, P& size) {
      const P out =
          (Axis == along ? upper[i] : up) * upper_faces.flux(i, P{above[i * (Kind::unit_strides ? 1 : upper_step)]});
      const P in = (Axis == along ? lower[i] : down) * lower_faces.flux(i, P{below[i * step]});
      const P factor = Axis == along ? scale : scale * density[i];
      if constexpr (WithTerms) size += factor * (std::abs(out) + std::abs(in));
      return factor * (out - in);
    };
  };
  const auto x = fluxes_along(std::integral_constant<int, 0>());
  const auto y = fluxes_along(std::integral_constant<int, 1>());
  const auto z = fluxes_along(std::integral_constant<int, 2>());
  const auto point = [=](Index i) {
    P size = 0;
    P sum = x(i, size);
    sum += y(i, size);
    values[i] = sum + z(i, size);
    if constexpr (WithTerms) terms[i] = size;
  };
#pragma omp simd
  for (Index i = 0; i < length; ++i) point(i);
}

template <class T, class P>
void BoxDifferences<T, P>::subtract_gradient(const MediumOnGrid& medium, View<const P> p, const Wind<T>& wind,
                                             double dt, const Tally& left, const EndLayers& open) {
  open_ = open;
  neighbours_.exchange(p);
  const BoxLines lines(p, threads_);
  const bool unit_strides = p.strides[lines.axis()] == 1 && has_unit_strides(wind, axes_, lines.axis());
  const auto correct = [&, step = static_cast<P>(dt)](const BoxLines::Portion& portion) {
    with_line_kind<P>(medium, lines.axis(), unit_strides, any_simd_, [&]<class Kind>(Kind) {
      portion.each([&](const Indices& start) {
        if (Kind::unit_strides && is_large_) {
          const Index count = std::min(lines.length(), longest_piece);
          fetch_ahead(&p[start], count);
          for (int axis = 0; axis < axes_; ++axis) fetch_ahead(&wind.given[axis][start], count);
        }
        gradient_line<Kind, 0>(medium, p, wind, step, start);
        if (axes_ > 1) gradient_line<Kind, 1>(medium, p, wind, step, start);
        if (axes_ > 2) gradient_line<Kind, 2>(medium, p, wind, step, start);
      });
    });
  };
  lines.each_portion_followed(correct, [&](const BoxLines::Portion& portion) {
    if (left.surveyor != nullptr)
      divergence_of(portion, medium, for_reading(wind), View<P>(), static_cast<P>(1 / dt), left);
  });
}

// A line of cells corrects the faces below it, and those above it that are the box's last.
template <class T, class P>
template <class Kind, int Axis>
void BoxDifferences<T, P>::gradient_line(const MediumOnGrid& medium, const View<const P>& p, const Wind<T>& wind, P dt,
                                         const Indices& start) const {
  const Index length = p.extents[Kind::along];
  const Index p_step = Kind::step(p);
  const Index step = Kind::step(wind.given[Axis]);
  const P* const own = &p[start];
  const P* const inverse_gap = &tables_[Axis].inverse_gap[start[Axis]];
  T* const faces = &wind.given[Axis][start];
  const FaceLine<Kind::has_medium> line(medium, Axis, Kind::along, start);
  // p beyond a side of the box, at a place along the line. It is 0 where the grid ends, unless that end is open.
  const auto beyond = [&](int side) {
    static constexpr double zero = 0;
    const View<const double> layer =
        open_[Axis][side].data != nullptr ? open_[Axis][side] : neighbours_.beyond(Axis, side);
    const bool exists = layer.data != nullptr;
    return [first = exists ? &layer[moved(start, Axis, -start[Axis])] : &zero,
            stride = exists ? layer.strides[Kind::along] : 0](Index i) { return static_cast<P>(first[i * stride]); };
  };

  if constexpr (Axis == Kind::along) {
    // The loop over whole vectors starts at the first face, so that a line of 2^n cells has no remainder.
    constexpr Index head = 8;
    const auto correct = [&](Index i, P above, P below) {
      line.correct(i, faces[i * step], dt * inverse_gap[i] * (above - below));
    };
    Index done = 1;
    if (length >= head) {
      std::array<P, head> below;
      for (Index i = 0; i < head; ++i) below[i] = i == 0 ? beyond(0)(0) : own[(i - 1) * p_step];
#pragma omp simd
      for (Index i = 0; i < head; ++i) correct(i, own[i * p_step], below[i]);
      done = head;
    } else {
      correct(0, own[0], beyond(0)(0));
    }
#pragma omp simd
    for (Index i = done; i < length; ++i) correct(i, own[i * p_step], own[(i - 1) * p_step]);
    line.correct(length, wind.last[Axis][start],
                 dt * inverse_gap[length] * (beyond(1)(0) - own[(length - 1) * p_step]));
  } else {
    const auto correct = [&](const auto& row, T* values, Index stride, P factor, const auto& above, const auto& below) {
#pragma omp simd
      for (Index i = 0; i < length; ++i) row.correct(i, values[i * stride], factor * (above(i) - below(i)));
    };
    const auto inside = [&](Index offset) { return [=, cells = own + offset](Index i) { return cells[i * p_step]; }; };
    start[Axis] > 0 ? correct(line, faces, step, dt * inverse_gap[0], inside(0), inside(-p.strides[Axis]))
                    : correct(line, faces, step, dt * inverse_gap[0], inside(0), beyond(0));
    if (start[Axis] + 1 < p.extents[Axis]) return;
    const FaceLine<Kind::has_medium> last(medium, Axis, Kind::along, moved(start, Axis, 1));
    correct(last, &wind.last[Axis][start], Kind::step(wind.last[Axis]), dt * inverse_gap[1], beyond(1), inside(0));
  }
}

template class BoxDifferences<double, double>;
template class BoxDifferences<float, double>;
template class BoxDifferences<float, float>;
template void BoxDifferences<double, double>::divergence(const MediumOnGrid&, const Wind<const double>&, View<double>,
                                                         double, const Tally&) const;
template void BoxDifferences<float, double>::divergence(const MediumOnGrid&, const Wind<const float>&, View<double>,
                                                        double, const Tally&) const;
template void BoxDifferences<float, double>::divergence(const MediumOnGrid&, const Wind<const float>&, View<float>,
                                                        double, const Tally&) const;
template void BoxDifferences<float, float>::divergence(const MediumOnGrid&, const Wind<const float>&, View<float>,
                                                       double, const Tally&) const;

}  // namespace poisson3d::detail
