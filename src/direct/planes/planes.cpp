// Streaming by planes, for a rank that holds the whole grid. Going up, it transforms a plane along both of its axes and
// eliminates, while the plane is in the cache. Going down, it substitutes and transforms back. Each mode obeys
//
//   (L + t + s - lambda) u = b
//
// with t and s its eigenvalues along the plane's axes, and L the operator across the planes. Threads take the same
// steps in another order: they share the planes to transform them, and the modes to sweep them.
#include <atomic>
#include <numeric>
#include <optional>
#include <vector>

#include "direct/extremes.hpp"
#include "direct/mean_line.hpp"
#include "direct/scheme.hpp"
#include "kernels/planes/plane_sweeps.hpp"
#include "kernels/planes/plane_transform.hpp"
#include "kernels/simd/magnitude.hpp"

namespace poisson3d::detail {
namespace {

constexpr Index most_cached_bytes = 2 << 20;

template <class T>
class Planes final : public DirectScheme<T> {
 public:
  /// Local.
  Planes(const Subdomain& domain, const PlanesChoice& choice, const SimdTarget& target, const Planes* earlier)
      : domain_(domain),
        system_(make_system(domain.equations, choice.axes, {})),
        extents_(reordered(View<T>{nullptr, domain.unknowns.extents(), {}}, choice.axes).extents),
        threads_(threads_for(choice.points, domain.options.threads, 16)),
        transform_(scaled_axis(0), scaled_axis(1), target, threads_),
        sweeps_({system_.line, system_.shift, transform_.entry_eigenvalues(), transform_.lane_eigenvalues(),
                 system_.singular, transform_.block_gap(), choice.room_for_pivots, threads_},
                target),
        plane_size_(transform_.blocks() * transform_.block_gap()),
        looks_ahead_(plane_size_ * levels() * Index{sizeof(T)} > most_cached_bytes) {
    require_range(domain.equations, system_, domain.field_epsilon);
    require_memory(static_cast<double>(plane_size_ * levels()) * sizeof(T));
    const bool shares_memory = earlier != nullptr && earlier->extents_ == extents_;
    modes_ = shares_memory ? earlier->modes_ : std::make_shared<const Buffer<T>>(plane_size_ * levels(), threads_);
    at_hand_ = Scratch<T>(plane_size_, threads_);
    carried_ = Buffer<T>(plane_size_);
    if (!system_.singular) return;
    std::vector<double> of_one = system_.scale[2];
    for (double& value : of_one) value *= system_.gain;
    mean_line_.emplace(system_.mean_line, std::move(of_one), true);
    means_.resize(levels());
  }

  Outcome solve(const View<const T>& rhs, const BoundaryData<T>& faces, const View<T>& solution, Origin origin,
                Stopwatch& watch) override {
    if (origin == Origin::refused_caller) return {Acceptance::bad_arguments};

    // 1. Go up. This only reads the caller's arrays, so data that are refused stay as they were.
    Data data{reordered(rhs.slice(domain_.unknowns), system_.axes), faces, 1};
    Magnitude size = go_up(data);
    if (size < Magnitude::ordinary && origin == Origin::caller) {
      data.factor = magnification<T>;
      size = go_up(data);
    }
    watch.lap(&StageSeconds::forward);
    if (size == Magnitude::not_finite && origin == Origin::caller) return {Acceptance::not_finite};

    // 2. Solve a singular problem's mean line, in double precision. It gives the perturbation.
    Outcome outcome;
    if (mean_line_) outcome.perturbation = solve_mean_line() / data.factor;
    watch.lap(&StageSeconds::modes);

    // 3. Go down.
    outcome.finite = go_down(reordered(solution.slice(domain_.unknowns), system_.axes), 1 / data.factor);
    return outcome;
  }

  [[nodiscard]] Report settled() const override { return {}; }
  [[nodiscard]] Index bytes() const override {
    return modes_->bytes() + at_hand_.bytes() + carried_.bytes() + transform_.bytes() + sweeps_.bytes();
  }

 private:
  /// f at the unknowns, by direction, and g. Both are to be multiplied by `factor`.
  struct Data {
    View<const T> f;
    const BoundaryData<T>& faces;
    double factor;
  };

  Magnitude go_up(Data data) {
    if (data.f.strides[0] != 1) copy_field(std::exchange(data.f, staged()), staged());
    gauge_.reset();
    if (threads_ == 1) {
      for (Index level = 0; level < levels(); ++level) {
        Lookahead ahead = towards(level + 1, data.f);
        transform(data, level, 0, ahead);
        for (Index family = 0; family < sweeps_.families(); ++family) eliminate(level, family, at_hand_.of(0), ahead);
      }
    } else {
      parallel_for(levels(), threads_, [&](Index level, int thread) {
        Lookahead ahead = towards(level + 1, data.f);
        transform(data, level, thread, ahead);
        std::copy_n(at_hand_.of(thread), plane_size_, modes(level));
      });
      parallel_for(sweeps_.families(), threads_, [&](Index family, int /*thread*/) {
        Lookahead none;
        for (Index level = 0; level < levels(); ++level) eliminate(level, family, modes(level), none);
      });
    }
    // A NaN or an infinity at any level rises to the last.
    const Magnitude size = gauge_.largest();
    measure(modes(levels() - 1));
    return gauge_.largest() == Magnitude::not_finite ? Magnitude::not_finite : size;
  }

  bool go_down(const View<T>& solution, double factor) {
    const View<T> u = solution.strides[0] == 1 ? solution : staged();
    std::atomic<bool> finite = true;
    const auto transform_back = [&](Index level, int thread, Lookahead& ahead) {
      T* const plane = at_hand_.of(thread);
      if (mean_line_) plane[transform_.constant_place()] = static_cast<T>(means_[level] / mean_of_constant_mode);
      if (!transform_.backward(plane, factor, u.slice(layer({{}, extents_}, 2, level)), thread, ahead)) finite = false;
    };
    if (threads_ == 1) {
      for (Index level = levels() - 1; level >= 0; --level) {
        Lookahead ahead = towards(level - 1, u);
        for (Index family = 0; family < sweeps_.families(); ++family) {
          sweeps_.substitute(level, family, modes(level), carried_.data(), at_hand_.of(0), ahead);
        }
        transform_back(level, 0, ahead);
      }
    } else {
      parallel_for(sweeps_.families(), threads_, [&](Index family, int /*thread*/) {
        Lookahead none;
        for (Index level = levels() - 1; level >= 0; --level) {
          sweeps_.substitute(level, family, modes(level), carried_.data(), modes(level), none);
        }
      });
      parallel_for(levels(), threads_, [&](Index level, int thread) {
        Lookahead ahead = towards(level + 1, u);
        std::copy_n(modes(level), plane_size_, at_hand_.of(thread));
        transform_back(level, thread, ahead);
      });
    }
    if (u.data != solution.data) copy_field(u, solution);
    return finite;
  }

  /// Leaves the modes of a level's b in the thread's plane.
  void transform(const Data& data, Index level, int thread, Lookahead& ahead) {
    const double gain = data.factor / transform_.norm();
    std::array<PlaneTerms<T>, 6> terms;
    std::size_t count = 0;
    for (int face = 0; face < 6; ++face) {
      const int direction = face / 2;
      const int axis = system_.axes[direction];
      const View<const T>& given = data.faces.face(axis, face % 2);
      if (given.data == nullptr) continue;
      const Box points = layer({{}, extents_}, direction, face % 2 * (extents_[direction] - 1));
      if (level < points.begin[2] || level >= points.end[2]) continue;
      View<const T> values = reordered(given.slice(layer(domain_.unknowns, axis, 0)), system_.axes);
      values.strides[direction] = 0;
      values.data += level * values.strides[2];
      const double term = system_.row_factor[level] * domain_.equations.axes[axis].face_term[face % 2];
      terms[count++] = {points, values, gain * term};
    }
    T* const plane = at_hand_.of(thread);
    transform_.forward(data.f.slice(layer({{}, extents_}, 2, level)), gain * system_.gain * system_.scale[2][level],
                       std::span(terms).first(count), plane, thread, ahead);
    if (mean_line_) means_[level] = mean_of_constant_mode * plane[transform_.constant_place()];
    if (gauge_.largest() < Magnitude::ordinary) measure(plane);
  }

  void eliminate(Index level, Index family, const T* b, Lookahead& ahead) {
    sweeps_.eliminate(level, family, b, modes(std::max<Index>(level - 1, 0)), modes(level), ahead);
  }

  double solve_mean_line() {
    const double perturbation = mean_line_->solve(means_);
    const std::span<const double> line = mean_line_->solution();
    const std::vector<double>& volumes = domain_.equations.axes[system_.axes[2]].volume;
    const double mean = std::inner_product(volumes.begin(), volumes.end(), line.begin(), 0.0);
    std::ranges::transform(line, means_.begin(), [&](double value) { return value - mean; });
    return perturbation;
  }

  void measure(const T* plane) {
    for (Index n = 0; n < plane_size_; n += transform_.block_gap()) gauge_.add(plane + n, extents_[0]);
  }

  /// What the work on a level will read and write, to be fetched during that on the level before.
  [[nodiscard]] Lookahead towards(Index level, const View<const T>& field) const {
    Lookahead ahead;
    if (!looks_ahead_ || level < 0 || level == levels()) return ahead;
    if (field.strides[1] > 0 && field.strides[1] < 2 * extents_[0]) {
      ahead.add(&field(0, 0, level), field.strides[1] * extents_[1] * Index{sizeof(T)});
    }
    ahead.add(modes(level), plane_size_ * Index{sizeof(T)});
    if (threads_ == 1) sweeps_.look_ahead(level, ahead);
    ahead.spread_over(transform_.entries_read());
    return ahead;
  }

  /// The work array as a field, for a caller's whose rows have gaps. A level's place is free before its modes are
  /// found, and once they have been transformed back.
  [[nodiscard]] View<T> staged() const { return {modes(0), extents_, {1, extents_[0], plane_size_}}; }
  void copy_field(const View<const T>& from, const View<T>& to) const {
    parallel_for(extents_[1], threads_, [&](Index j, int /*thread*/) {
      copy_view(from.slice(layer({{}, extents_}, 1, j)), to.slice(layer({{}, extents_}, 1, j)));
    });
  }

  [[nodiscard]] SecondDifference scaled_axis(int direction) const {
    SecondDifference axis = domain_.equations.axes[system_.axes[direction]].matrix.uniform.value();
    axis.stiffness *= system_.factor;
    return axis;
  }
  [[nodiscard]] Index levels() const { return extents_[2]; }
  [[nodiscard]] T* modes(Index level) const { return modes_->data() + level * plane_size_; }

  /// That mode is the sum of the plane, which has been divided by the transform's norm.
  static constexpr double mean_of_constant_mode = 0.25;

  const Subdomain& domain_;
  System system_;
  /// Of the unknowns, by direction.
  Indices extents_;
  int threads_;
  PlaneTransform<T> transform_;
  PlaneSweeps<T> sweeps_;
  /// Of a level's modes, in values.
  Index plane_size_;
  /// In the caches, fetching ahead only costs time.
  bool looks_ahead_;
  std::shared_ptr<const Buffer<T>> modes_;
  /// A plane of modes for each thread, and one of the level above.
  Scratch<T> at_hand_;
  Buffer<T> carried_;
  std::optional<MeanLine> mean_line_;
  /// By level: those of b, and then those of u.
  std::vector<double> means_;
  MagnitudeGauge<T> gauge_;
};

}  // namespace

template <class T>
std::unique_ptr<DirectScheme<T>> plan_scheme(const PlanesChoice& choice, Subdomain& domain,
                                             const DirectScheme<T>* earlier) {
  std::unique_ptr<DirectScheme<T>> scheme;
  domain.ranks.together([&] {
    scheme = std::make_unique<Planes<T>>(domain, choice, choose_simd_target(domain.options.simd),
                                         dynamic_cast<const Planes<T>*>(earlier));
  });
  return scheme;
}

template std::unique_ptr<DirectScheme<double>> plan_scheme(const PlanesChoice&, Subdomain&,
                                                           const DirectScheme<double>*);
template std::unique_ptr<DirectScheme<float>> plan_scheme(const PlanesChoice&, Subdomain&, const DirectScheme<float>*);

}  // namespace poisson3d::detail
