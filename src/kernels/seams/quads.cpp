#include "kernels/seams/quads.hpp"

#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/seams/quads.cpp"
#include <hwy/foreach_target.h>

#include "kernels/simd/chunk-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

/// Two values, over and over.
template <class T>
HWY_INLINE auto load_channels(const T* from) {
  if constexpr (sizeof(T) == 8) {
    return load_repeated(from);
  } else {
    return complex_number(from[0], from[1]);
  }
}

/// Adds the even lanes to to[0], and the odd ones to to[1].
#if HWY_TARGET != HWY_SCALAR
template <class D, class T>
HWY_INLINE void add_to_channels(D tag, hn::Vec<D> x, T* to) {
  if constexpr (hn::MaxLanes(D()) == 2) {
    hn::StoreU(hn::Add(hn::LoadU(tag, to), x), tag, to);
  } else {
    const hn::Half<D> half;
    add_to_channels(half, hn::Add(hn::LowerHalf(half, x), hn::UpperHalf(half, x)), to);
  }
}
#endif

template <class T>
HWY_INLINE void add_to_channels(const Chunk<T>& x, const Chunk<T>& weights, T* to) {
#if HWY_TARGET == HWY_SCALAR
  multiply_add(x, weights, Chunk<T>::load(to)).store(to);
#else
  auto sum = hn::Mul(x.v[0], weights.v[0]);
  if constexpr (chunk_vectors<T> == 2) sum = hn::MulAdd(x.v[1], weights.v[1], sum);
  add_to_channels(Tag<T>(), sum, to);
#endif
}

/// One Chunk of a quad's lanes: where its right sides come from, and where its solutions go.
template <class T, SeamPass Pass>
struct QuadLanes {
  using Values = Chunk<T>;
  using Four = Values[quad_entries];
  static constexpr Index width = entry_width<T>;

  const Quad<T>& quad;
  Index lane;

  static HWY_INLINE Register<T> all(T value) { return Register<T>::all(value); }
  [[nodiscard]] HWY_INLINE Values in_plane(const T* plane, Index i) const {
    return Values::load(plane + i * quad.pitch + lane);
  }
  /// Of an end that is open, and otherwise -1.
  [[nodiscard]] HWY_INLINE int side_at(Index level) const {
    if (Pass == of_box) return -1;
    if (level == 0 && quad.end_values[0] != nullptr) return 0;
    return level == quad.levels - 1 && quad.end_values[1] != nullptr ? 1 : -1;
  }
  [[nodiscard]] HWY_INLINE T* kept(Index level, Index i, Index which) const {
    return quad.scratch + ((which * quad.levels + level) * quad_entries + i) * width + lane;
  }

  HWY_INLINE void read(Index level, Four& b) const {
    if constexpr (Pass != of_class) {
      POISSON3D_UNROLL for (const T* entry : quad.wanted) __builtin_prefetch(entry + level * quad.level_gap, 0, 2);
    }
    if constexpr (Pass == of_box) {
      POISSON3D_UNROLL for (Index i = 0; i < quad_entries; ++i) {
        b[i] = Values::load(quad.field[i] + level * quad.level_gap + lane);
      }
      if (quad.means == nullptr) return;
      const Values mean = all(quad.means[level]) * Values::load(quad.of_one.lanes + lane);
      POISSON3D_UNROLL for (const Index i : {0, 2}) b[i] = subtract_product(all(quad.of_one.entries[i]), mean, b[i]);
    } else {
      POISSON3D_UNROLL for (Index i = 0; i < quad_entries; ++i) b[i] = Values::all(0);
      if (quad.sources[0] != nullptr) {
        POISSON3D_UNROLL for (Index i = 0; i < quad_entries; ++i) {
          b[i] = all(quad.weights.entries[i]) *
                 Values::load(quad.sources[0] + i % 2 * quad.channel_gap + level * width + lane);
        }
      }
      if (quad.sources[1] == nullptr) return;
      POISSON3D_UNROLL for (Index i = 0; i < quad_entries; ++i) {
        b[i] = multiply_add(Values::load(quad.weights.lanes + lane),
                            load_channels(quad.sources[1] + level * width + 2 * i), b[i]);
      }
    }
  }

  /// to += weights[first] u[first] + weights[first + 2] u[first + 2]
  static HWY_INLINE void add_parity(const Four& u, const T* weights, Index first, T* to) {
    const Values one = multiply_add(all(weights[first]), u[first], Values::load(to));
    multiply_add(all(weights[first + 2]), u[first + 2], one).store(to);
  }

  HWY_INLINE void write(Index level, const Four& u) const {
    if constexpr (Pass != of_class) {
      POISSON3D_UNROLL for (Index i = 0; i < quad_entries; ++i) {
        T* const to = quad.field[i] + level * quad.level_gap + lane;
        (Pass == of_box ? u[i] : u[i] + Values::load(to)).store(to);
      }
    }
    if constexpr (Pass == of_seams) return;
    if (Pass == of_box && quad.means != nullptr) add_parity(u, quad.to_mean, 0, quad.mean_sums + level * width + lane);
    if (quad.sums[0] != nullptr) {
      POISSON3D_UNROLL for (const Index parity : {0, 1}) {
        add_parity(u, quad.weights.entries, parity, quad.sums[0] + parity * quad.channel_gap + level * width + lane);
      }
    }
    if (quad.sums[1] == nullptr) return;
    POISSON3D_UNROLL for (Index i = 0; i < quad_entries; ++i) {
      add_to_channels<T>(u[i], Values::load(quad.weights.lanes + lane), quad.sums[1] + level * width + 2 * i);
    }
  }

  /// Returns the mu of that level.
  [[nodiscard]] HWY_INLINE Values open_end(int side, Index i, Values& b) const {
    if (Pass == of_seams) {
      b = b + in_plane(quad.end_values[side], i);
      return in_plane(quad.mu, i);
    }
    const Values leak = in_plane(quad.leaks[side], i);
    b = multiply_add(all(quad.couplings[side]) - leak, in_plane(quad.end_values[side], i), b);
    return in_plane(quad.mu, i) + leak;
  }
  HWY_INLINE void leave_end(int side, const Four& u) const {
    POISSON3D_UNROLL for (Index i = 0; i < quad_entries; ++i) {
      const Values whole = in_plane(quad.end_values[side], i) + u[i];
      ((all(quad.couplings[side]) - in_plane(quad.leaks[side], i)) * whole)
          .store(quad.end_values[side] + i * quad.pitch + lane);
    }
  }
};

/// Row `level` of the elimination, as in Recurrences: u = y + c (u above).
template <class T>
struct Elimination {
  Chunk<T> y;
  Chunk<T> ratio;

  /// Returns the pivot.
  HWY_INLINE Chunk<T> advance(const Chunk<T>& own, const Chunk<T>& b, const Register<T>& lower,
                              const Register<T>& upper) {
    const Chunk<T> e = multiply_add(lower, ratio, own);
    const Chunk<T> pivot = Chunk<T>::all(1) / (e + upper);
    ratio = e * pivot;
    y = multiply_add(lower, y, b) * pivot;
    return pivot;
  }
};

template <class T, SeamPass Pass>
void sweep_line(const Quad<T>& given) {
  using Values = Chunk<T>;
  const Quad<T> quad = given;
  for (Index lane = 0; lane < entry_width<T>; lane += Values::lanes) {
    const QuadLanes<T, Pass> lanes{quad, lane};
    Elimination<T> rows[quad_entries];
    POISSON3D_UNROLL for (Elimination<T>& row : rows) row.y = row.ratio = Values::all(0);
    for (Index level = 0; level < quad.levels; ++level) {
      Values b[quad_entries];
      lanes.read(level, b);
      const auto lower = Register<T>::all(quad.lower[level]);
      const auto upper = Register<T>::all(quad.upper[level]);
      const auto excess = Register<T>::all(quad.excess[level]);
      const int side = lanes.side_at(level);
      POISSON3D_UNROLL for (Index i = 0; i < quad_entries; ++i) {
        const Values mu = HWY_LIKELY(side < 0) ? lanes.in_plane(quad.mu, i) : lanes.open_end(side, i, b[i]);
        (rows[i].advance(mu + excess, b[i], lower, upper) * upper).store(lanes.kept(level, i, 1));
        rows[i].y.store(lanes.kept(level, i, 0));
      }
    }
    Values u[quad_entries];
    POISSON3D_UNROLL for (Values& one : u) one = Values::all(0);
    for (Index level = quad.levels - 1; level >= 0; --level) {
      POISSON3D_UNROLL for (Index i = 0; i < quad_entries; ++i) {
        u[i] = multiply_add(Values::load(lanes.kept(level, i, 1)), u[i], Values::load(lanes.kept(level, i, 0)));
      }
      lanes.write(level, u);
      if (const int side = lanes.side_at(level); Pass == of_class && side >= 0) lanes.leave_end(side, u);
    }
  }
}

// The last unknown is carried along, with no subtraction, as kernels/sweep/line_matrix.hpp derives.
template <class T, SeamPass Pass>
void sweep_ring(const Quad<T>& given) {
  using Values = Chunk<T>;
  struct Ring {
    Elimination<T> row;
    Values spike, z, w, sum_of_wz, sum_of_wy;
  };
  const Quad<T> quad = given;
  const Index last = quad.levels - 1;
  const Values zero = Values::all(0);
  const Values one = Values::all(1);
  for (Index lane = 0; lane < entry_width<T>; lane += Values::lanes) {
    const QuadLanes<T, Pass> lanes{quad, lane};
    Ring rings[quad_entries];
    for (Ring& ring : rings) ring = {{zero, one}, one, zero, one, zero, zero};
    Values at_last[quad_entries];
    Values u[quad_entries];
    for (Index level = 0; level <= last; ++level) {
      Values b[quad_entries];
      lanes.read(level, b);
      const auto lower = Register<T>::all(quad.lower[level]);
      const auto upper = Register<T>::all(quad.upper[level]);
      for (Index i = 0; i < quad_entries; ++i) {
        Ring& ring = rings[i];
        const Values own = lanes.in_plane(quad.mu, i) + Register<T>::all(quad.excess[level]);
        if (level == last) {
          u[i] = at_last[i] = multiply_add(upper, ring.sum_of_wy, multiply_add(lower, ring.row.y, b[i])) /
                              multiply_add(upper, ring.sum_of_wz, multiply_add(lower, ring.z, own));
          continue;
        }
        const Values pivot = ring.row.advance(own, b[i], lower, upper);
        ring.spike = lower * ring.spike * pivot;
        ring.z = multiply_add(lower, ring.z, own) * pivot;
        ring.sum_of_wz = multiply_add(ring.w, ring.z, ring.sum_of_wz);
        ring.sum_of_wy = multiply_add(ring.w, ring.row.y, ring.sum_of_wy);
        ring.w = ring.w * (upper * pivot);
        ring.row.y.store(lanes.kept(level, i, 0));
        (upper * pivot).store(lanes.kept(level, i, 1));
        ring.spike.store(lanes.kept(level, i, 2));
      }
    }
    for (Index level = last; level >= 0; --level) {
      for (Index i = 0; i < quad_entries && level < last; ++i) {
        const Values y = Values::load(lanes.kept(level, i, 0));
        u[i] = multiply_add(Values::load(lanes.kept(level, i, 1)), u[i],
                            multiply_add(Values::load(lanes.kept(level, i, 2)), at_last[i], y));
      }
      lanes.write(level, u);
    }
  }
}

template <class T>
double weighted_sum(const T* block, std::span<const Index> places, QuadWeights<T> weights) {
  T lanes[entry_width<T>];
  for (Index lane = 0; lane < entry_width<T>; lane += Chunk<T>::lanes) {
    auto sum = Chunk<T>::all(0);
    for (std::size_t n = places.size(); n-- > 0;) {  // The small terms first.
      sum = multiply_add(Register<T>::all(weights.entries[n]), Chunk<T>::load(block + places[n] + lane), sum);
    }
    (sum * Chunk<T>::load(weights.lanes + lane)).store(lanes + lane);
  }
  return std::accumulate(lanes, lanes + entry_width<T>, 0.0);
}

template <class T>
QuadKernels<T> quad_kernels() {
  return {{{{sweep_line<T, of_box>, sweep_line<T, of_class>, sweep_line<T, of_seams>},
            {sweep_ring<T, of_box>, sweep_ring<T, of_class>, sweep_ring<T, of_seams>}}},
          weighted_sum<T>};
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
POISSON3D_EXPORT_KERNELS(QuadKernels, quad_kernels);
#endif
