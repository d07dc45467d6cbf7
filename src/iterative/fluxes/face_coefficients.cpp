#include "iterative/fluxes/face_coefficients.hpp"

#include <algorithm>
#include <cmath>

#include "grid/roofs.hpp"
#include "iterative/fluxes/poles.hpp"
#include "support/hash.hpp"

namespace poisson3d::detail {
namespace {

/// The weight of the point above a face, for resistances in series: each cell counts by its distance to the face. At
/// an end of a cell axis, the ghost holds the resistance at the boundary itself.
double share_above(const Axis& axis, Index face) {
  const Axis::Definition& given = axis.definition();
  const Index n = axis.size();
  if ((face == 0 || face == n) && given.ends[0] != Boundary::periodic) {
    return (face == 0) == (given.points == Points::nodes) ? 1 : 0;
  }
  if (given.points == Points::nodes) return 0.5;
  const Index below = (face + n - 1) % n;
  const double own = axis.point(face) - axis.edge(face);
  return own / (own + (axis.edge(below + 1) - axis.point(below)));
}

double minmod(double a, double b) { return std::clamp(a, std::min(b, 0.0), std::max(b, 0.0)); }

}  // namespace

/// The steps of the constructor, with their temporary arrays.
class FaceCoefficients::Reader {
 public:
  Reader(const Subdomain& domain, VectorGrid& grid, const AnyMedium& medium, const Vector* altitudes,
         FaceCoefficients& result)
      : domain_(domain),
        grid_(grid),
        medium_(medium),
        altitudes_(altitudes),
        result_(result),
        axes_(domain.problem.dimensions()) {
    require(medium.walls == Walls::no_flux || medium.walls == Walls::given_values, "unknown kind of walls");
    for (int axis = 0; axis < 3; ++axis) {
      const Indices extents = own_box(domain, axis, 1).extents();
      has_face_k_[axis] = is_given(domain, medium.face_k[axis], extents, face_k_names[axis]);
      has_open_[axis] = is_given(domain, medium.open[axis], extents, open_names[axis]);
      require(axis < axes_ || !(has_face_k_[axis] || has_open_[axis]), "the medium has faces along axis ", axis,
              ", which the problem lacks");
    }
    has_k_ = is_given(domain, medium.k, domain.box.extents(), "k");
    has_mask_ = is_given(domain, medium.solid, domain.box.extents(), "the mask of solids");
    result.has_heights_ = has_height_ = is_given(domain, medium.solid_height, ground().extents(), "solid_height");
    result.has_k_ = has_k_ || any(has_face_k_);
    require(!(has_k_ && any(has_face_k_)), "the medium has both k and face_k, but may have only one");
  }

  void read() {
    const bool has_walls = has_mask_ || has_height_ || any(has_face_k_) || any(has_open_);
    domain_.ranks.together([&] {
      for (int axis = 0; axis < axes_; ++axis) {
        result_.wide_[axis] = grid_.allocate();
        if (result_.has_k_ && has_open_[axis]) result_.open_[axis] = grid_.allocate();
      }
      scratch_ = grid_.allocate();
      if (has_walls) result_.solid_ = grid_.allocate<std::uint8_t>();
      if (has_k_) resistance_ = grid_.allocate();
    });
    if (has_mask_ || has_height_) mark_solids();
    for (int axis = 0; axis < axes_; ++axis) read_faces(axis);
    if (any(has_face_k_) || any(has_open_)) mark_enclosed_points();
    if (has_k_) multiply_by_k();
    if (result_.has_k_ || any(has_open_)) find_contrast();
    domain_.ranks.together([&] { narrow_if_exact(); });
  }

 private:
  static constexpr std::array face_k_names{"face_k along axis 0", "face_k along axis 1", "face_k along axis 2"};
  static constexpr std::array open_names{"open along axis 0", "open along axis 1", "open along axis 2"};

  static bool any(const std::array<bool, 3>& flags) { return flags[0] || flags[1] || flags[2]; }

  [[nodiscard]] Box ground() const { return layer(own_box(domain_), axes_ - 1, 0); }
  /// The faces whose values this rank gives.
  [[nodiscard]] Box own_faces(int axis) const { return own_box(domain_, axis, is_at_end(domain_, axis, 1) ? 1 : 0); }

  template <class Work>
  void each_point(const Box& part, const Work& work) const {
    lines_of(domain_, grid_, part).each_point([&](const Indices& at) { work(at, grid_.offset(at)); });
  }

  void check_heights() const {
    const int up = axes_ - 1;
    const Axis& levels = domain_.problem.axes[up];
    require_values(domain_, grid_, medium_.solid_height, ground(), "solid_height", "be finite",
                   [](const Indices& /*at*/, double height) { return std::isfinite(height); });
    require_values(domain_, grid_, medium_.solid_height, ground(), "solid_height", roof_rule,
                   [&](const Indices& at, double height) {
                     if (altitudes_ == nullptr)
                       return !is_lost_roof(height, levels.edge(0), levels.edge(0), levels.edge(1), false);
                     const double* const column = &(*altitudes_)[grid_.offset(at)];
                     return !is_lost_roof(height, levels.edge(0), column[0], column[grid_.stride(up)], true);
                   });
  }

  void mark_solids() {
    const auto finite = [](const Indices& /*at*/, double value) { return std::isfinite(value); };
    if (has_mask_) require_values(domain_, grid_, medium_.solid, own_box(domain_), "the mask", "be finite", finite);
    if (has_height_) check_heights();
    const int up = axes_ - 1;
    const double first_edge = domain_.problem.axes[up].edge(0);
    each_point(own_box(domain_), [&](const Indices& at, Index n) {
      const double centre = altitudes_ != nullptr ? ((*altitudes_)[n] + (*altitudes_)[n + grid_.stride(up)]) / 2
                                                  : domain_.problem.axes[up].point(domain_.box.begin[up] + at[up]);
      const bool buried = has_height_ && is_buried(centre, medium_.solid_height.on_line(at, up), first_edge);
      scratch_[n] = buried || (has_mask_ && medium_.solid[at] != 0) ? 1 : 0;
    });
    keep_solids();
  }

  void mark_enclosed_points() {
    each_point(own_box(domain_), [&](const Indices& /*at*/, Index n) {
      double sum = 0;
      for (int axis = 0; axis < axes_; ++axis) sum += result_.at(axis, n) + result_.at(axis, n + grid_.stride(axis));
      scratch_[n] = sum == 0 || result_.is_solid(n) ? 1 : 0;
    });
    keep_solids();
    // A pole may have become solid.
    for (int axis = 0; axis < axes_ && !domain_.equations.shared.empty(); ++axis) read_faces(axis);
  }

  /// From the scratch array. The copies of a pole node are one point, which is solid if any of them is.
  void keep_solids() {
    Poles poles;
    domain_.ranks.together([&] { poles = Poles(domain_, grid_, own_box(domain_), Always()); });
    poles.join(scratch_);
    grid_.exchange(scratch_);
    std::transform(scratch_.data(), scratch_.data() + grid_.size(), result_.solid_.data(),
                   [](double flag) { return flag != 0; });
  }

  void read_faces(int axis) {
    const AnyView& k = medium_.face_k[axis];
    const AnyView& open = medium_.open[axis];
    const Index stride = grid_.stride(axis);
    const bool no_flux = medium_.walls == Walls::no_flux;
    const auto closed = [&](Index n) { return no_flux && (result_.is_solid(n) || result_.is_solid(n - stride)); };
    if (has_face_k_[axis]) {
      require_values(domain_, grid_, k, own_faces(axis), face_k_names[axis], "be finite and not negative",
                     [&](const Indices& at, double value) {
                       return value == 0 || is_positive(value) || closed(grid_.offset(at));
                     });
    }
    if (has_open_[axis]) {
      require_values(domain_, grid_, open, own_faces(axis), open_names[axis], "be from 0 to 1",
                     [&](const Indices& at, double value) {
                       return value == 0 || (is_positive(value) && value <= 1) || closed(grid_.offset(at));
                     });
    }
    Vector& faces = result_.wide_[axis];
    Vector& kept_open = result_.open_[axis];
    each_point(own_faces(axis), [&](const Indices& at, Index n) {
      const double fraction = has_open_[axis] ? open[at] : 1;
      faces[n] = closed(n) ? 0 : fraction * (has_face_k_[axis] ? k[at] : 1);
      if (!kept_open.empty()) kept_open[n] = fraction;
    });
    grid_.exchange(faces);
    if (!kept_open.empty()) grid_.exchange(kept_open);
  }

  /// On a face, 1 / k is the weighted mean of its two sides. It is held as 0 where k is not read.
  void multiply_by_k() {
    const auto unread = [&](Index n) { return medium_.walls == Walls::no_flux && result_.is_solid(n); };
    require_values(domain_, grid_, medium_.k, own_box(domain_), "k", "be positive and finite",
                   [&](const Indices& at, double value) { return is_positive(value) || unread(grid_.offset(at)); });
    each_point(own_box(domain_),
               [&](const Indices& at, Index n) { resistance_[n] = unread(n) ? 0 : 1 / medium_.k[at]; });
    grid_.exchange(resistance_);
    for (int axis = 0; axis < axes_; ++axis) {
      const Axis& given = domain_.problem.axes[axis];
      for (int side = 0; side < 2 && given.definition().points == Points::cells; ++side) {
        if (!is_periodic(domain_.problem, axis)) extrapolate_resistance(axis, side);
      }
      std::vector<double> shares(own_faces(axis).extent(axis));
      for (Index i = 0; i < std::ssize(shares); ++i) shares[i] = share_above(given, domain_.box.begin[axis] + i);
      Vector& faces = result_.wide_[axis];
      each_point(own_faces(axis), [&, stride = grid_.stride(axis)](const Indices& at, Index n) {
        const double share = shares[at[axis]];
        if (faces[n] != 0) faces[n] /= share * resistance_[n] + (1 - share) * resistance_[n - stride];
      });
      grid_.exchange(faces);
    }
  }

  // A Neumann flux is only as accurate as k at the boundary, half a cell beyond the data. Extrapolating log R keeps it
  // positive, and taking the gentler of two slopes keeps a jump near the boundary out of it.
  void extrapolate_resistance(int axis, int side) {
    const Axis& given = domain_.problem.axes[axis];
    const Box whole = domain_.problem.box();
    const Index end = side * (given.size() - 1);
    const Index step = side == 0 ? 1 : -1;
    const Index stride = step * grid_.stride(axis);
    const bool has_slopes = given.size() >= 3;
    if (has_slopes) {
      const auto slope = [&](Index n, Index cell) {
        if (resistance_[n] == 0 || resistance_[n + stride] == 0) return 0.0;
        return std::log(resistance_[n + stride] / resistance_[n]) / (given.point(cell + step) - given.point(cell));
      };
      each_point(domain_.local(layer(whole, axis, end + step)), [&](const Indices& /*at*/, Index n) {
        scratch_[n] = minmod(slope(n - stride, end), slope(n, end + step));
      });
      grid_.exchange(scratch_);
    }
    const double distance = given.edge(end + side) - given.point(end);
    each_point(domain_.local(layer(whole, axis, end)), [&](const Indices& /*at*/, Index n) {
      resistance_[n - stride] = resistance_[n] * (has_slopes ? std::exp(scratch_[n + stride] * distance) : 1);
    });
  }

  void find_contrast() {
    std::array<double, 2> extremes{};
    for (int axis = 0; axis < axes_; ++axis) {
      const auto [greatest, inverse_least] =
          lines_of(domain_, grid_, own_faces(axis)).maxima_of_points<2>([&](const Indices& at) {
            const double k = result_.wide_[axis][grid_.offset(at)];
            return std::array{k, k > 0 ? 1 / k : 0};
          });
      extremes = {std::max(extremes[0], greatest), std::max(extremes[1], inverse_least)};
    }
    domain_.ranks.max(extremes);
    result_.greatest_ = extremes[0];
    result_.contrast_ = std::max(1.0, extremes[0] * extremes[1]);
  }

  void narrow_if_exact() {
    const auto is_exact = [](double value) { return value < 1e30 && static_cast<float>(value) == value; };
    for (int axis = 0; axis < axes_; ++axis) {
      const double* values = result_.wide_[axis].data();
      if (!std::all_of(values, values + grid_.size(), is_exact)) return;
    }
    for (int axis = 0; axis < axes_; ++axis) {
      const Vector wide = std::exchange(result_.wide_[axis], {});
      result_.narrow_[axis] = grid_.allocate<float>();
      std::copy_n(wide.data(), grid_.size(), result_.narrow_[axis].data());
    }
  }

  const Subdomain& domain_;
  VectorGrid& grid_;
  const AnyMedium& medium_;
  const Vector* altitudes_;
  FaceCoefficients& result_;
  int axes_;
  std::array<bool, 3> has_face_k_{};
  std::array<bool, 3> has_open_{};
  bool has_k_ = false;
  bool has_mask_ = false;
  bool has_height_ = false;
  Vector scratch_;
  Vector resistance_;
};

FaceCoefficients::FaceCoefficients(const Subdomain& domain, VectorGrid& grid, const AnyMedium& medium,
                                   const Vector* altitudes)
    : walls_(medium.walls) {
  Hash hash;
  hash.add(medium.walls);
  domain.ranks.require_agreement(hash.value(), "the kind of walls");
  Reader(domain, grid, medium, altitudes, *this).read();
}

Index FaceCoefficients::bytes() const {
  Index total = solid_.bytes();
  for (int axis = 0; axis < 3; ++axis) total += wide_[axis].bytes() + narrow_[axis].bytes() + open_[axis].bytes();
  return total;
}

}  // namespace poisson3d::detail
