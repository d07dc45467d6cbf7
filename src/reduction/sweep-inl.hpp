// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_REDUCTION_SWEEP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_REDUCTION_SWEEP_INL
#undef POISSON3D_REDUCTION_SWEEP_INL
#else
#define POISSON3D_REDUCTION_SWEEP_INL
#endif

#include "reduction/kernels.hpp"
#include "transform/untangling-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

/// What a plane holds: modes, complex coefficients that need no untangling, or frequencies that do.
enum class PlaneKind { modes, paired, tangled };

/// The entries that a kernel takes together, and their chunks of pivots: one entry; or two pairs of coefficients with
/// one chunk, the first pair's pivots in its real parts; or a Pair of frequencies.
template <class T, PlaneKind Kind>
struct PivotGroup {
  static constexpr bool paired = Kind == PlaneKind::paired;
  static constexpr bool tangled = Kind == PlaneKind::tangled;
  static constexpr int chunks = tangled ? 2 : 1;
  static constexpr int entries_in_chunk = paired ? 4 : 1;
  static constexpr int entries = chunks * entries_in_chunk;
  static constexpr Index pivot_width = entry_width<T> / (paired ? 2 : 1);

  Index at[entries];
  /// The place of each chunk's shift, and of its pivots.
  Index shift_at[chunks];
  Index pivots_at[chunks];

  static HWY_INLINE Index count(const SweepRow<T>& row) {
    return tangled ? std::ssize(row.tangled_pairs) : row.count / (paired ? 2 : 1);
  }

  HWY_INLINE PivotGroup(const SweepRow<T>& row, Index number, Index lane) : at{}, shift_at{}, pivots_at{} {
    POISSON3D_UNROLL for (int c = 0; c < chunks; ++c) {
      shift_at[c] = tangled ? row.tangled_pairs[number].to[c] : paired ? 2 * number : number;
      pivots_at[c] = shift_at[c] * pivot_width + lane;
    }
    POISSON3D_UNROLL for (int n = 0; n < entries; ++n) {
      at[n] = (paired ? row.pairs[2 * number + n / 2][n % 2] : shift_at[n % chunks] * entry_width<T>)+lane;
    }
  }

  [[nodiscard]] HWY_INLINE auto shift(const SweepRow<T>& row, int chunk) const {
    if constexpr (paired) {
      return complex_number(row.shifts[shift_at[0]], row.shifts[shift_at[0] + 1]);
    } else {
      return Vector<T>::all(row.shifts[shift_at[chunk]]);
    }
  }

  static HWY_INLINE Chunk<T> for_entry(const Chunk<T>& pivots, int n) {
    if constexpr (paired) return repeat_part<T>(pivots, n / 2);
    return pivots;
  }
};

template <class T>
HWY_INLINE bool is_at_open_end(const SweepRow<T>& row, int side) {
  return row.matrix->open[side][0] != 0 && row.index == (side == 0 ? 0 : row.matrix->size - 1);
}

/// The leak of each OpenEnd that the row is at: 2 coupling sqrt(mu) / (sqrt(mu) + sqrt(mu + 4 stiffness)).
template <class T>
HWY_INLINE Chunk<T> leak(const SweepRow<T>& row, const Chunk<T>& modes_and_shifts) {
  const Tag<T> tag;
  Chunk<T> sum = Chunk<T>::all(0);
  for (int side = 0; side < 2; ++side) {
    const auto [coupling, stiffness] = row.matrix->open[side];
    for (int i = 0; i < chunk_vectors<T> && is_at_open_end(row, side); ++i) {
      const auto mu = hn::Max(hn::Add(modes_and_shifts.v[i], hn::Set(tag, row.matrix->shift)), hn::Zero(tag));
      const auto root = hn::Sqrt(mu);
      const auto share = hn::Div(root, hn::Add(root, hn::Sqrt(hn::Add(mu, hn::Set(tag, 4 * stiffness)))));
      sum.v[i] = hn::MulAdd(hn::Set(tag, 2 * coupling), share, sum.v[i]);
    }
  }
  return sum;
}

enum class RowKind { open, ring, closing };

/// Advances the recurrences of one chunk of pivots, whose own part of g is `own`. Returns their inverses.
template <class T, RowKind Kind>
HWY_INLINE Chunk<T> next_pivots(const Vector<T>& lower, const Vector<T>& upper, const Chunk<T>& own,
                                const T* kept_before, T* kept, T* ring, Index pivots) {
  using C = Chunk<T>;
  if constexpr (Kind == RowKind::closing) {
    C::all(1).store(kept);
    C::all(0).store(kept + pivots);
    return Vector<T>::all(1) / (multiply_add(lower, C::load(ring), own) + C::load(ring + 2 * pivots));
  } else {
    const C excess = multiply_add(lower, C::load(kept_before), own);
    C inverse = Vector<T>::all(1) / (excess + upper);
    (excess * inverse).store(kept);
    if constexpr (Kind == RowKind::ring) {
      (lower * C::load(kept_before + pivots) * inverse).store(kept + pivots);
      const C z = multiply_add(lower, C::load(ring), own) * inverse;
      const C w = C::load(ring + pivots);
      z.store(ring);
      (w * upper * inverse).store(ring + pivots);
      multiply_add(w, z, C::load(ring + 2 * pivots)).store(ring + 2 * pivots);
    }
    return inverse;
  }
}

/// A `Special` row is at an open end, or is the anchor.
template <class T, PlaneKind Plane, RowKind Kind, bool Special = false>
HWY_NOINLINE void eliminate_row(const SweepRow<T>& given, const T* previous, T* y, const T* kept_before, T* kept,
                                Prefetches& ahead) {
  using C = Chunk<T>;
  using Group = PivotGroup<T, Plane>;
  const SweepRow<T> row = given;
  const LineMatrix<T>& matrix = *row.matrix;
  const bool anchored = !Group::paired && (Special || Kind != RowKind::open) && row.index == matrix.anchor;
  const auto lower = Vector<T>::all(matrix.lower[row.index]);
  const auto upper = Vector<T>::all(matrix.upper[row.index]);
  const auto gain = Vector<T>::all(row.gain);
  const T* right_side = Group::tangled ? row.frequencies : y;
  T* closing = Kind == RowKind::open ? nullptr : row.ring + 3 * row.pivots;
  Fetcher fetcher(ahead, 4);
  for (Index lane = 0; lane < entry_width<T>; lane += C::lanes) {
    const C modes = C::load(row.modes + lane);
    const C unshifted =
        multiply_add(modes, Vector<T>::all(matrix.weight[row.index]), Vector<T>::all(matrix.excess[row.index]));
    for (Index number = 0, count = Group::count(row); number < count; ++number) {
      if (number % (4 / Group::entries) == 0) fetcher.step();
      const Group group(row, number, lane);
      // Every load comes before the stores, since an entry may stand in a group twice.
      C values[Group::entries];
      [[maybe_unused]] C sums[Group::entries];
      POISSON3D_UNROLL for (int n = 0; n < Group::entries; ++n) values[n] = C::load(right_side + group.at[n]);
      if constexpr (Group::tangled) untangle_pair(row.tangled_pairs[number].factors, values[0], values[1]);
      POISSON3D_UNROLL for (int n = 0; n < Group::entries; ++n) {
        values[n] = multiply_add(lower, C::load(previous + group.at[n]), Group::paired ? gain * values[n] : values[n]);
        if constexpr (Kind != RowKind::open) sums[n] = C::load(closing + group.at[n]);
      }
      POISSON3D_UNROLL for (int c = 0; c < Group::chunks; ++c) {
        if (Kind != RowKind::open && c > 0 && group.at[c] == group.at[0]) break;  // A ring's sums count it once.
        C own = unshifted + group.shift(row, c);
        if (HWY_UNLIKELY(anchored)) own = own + where_zero(modes + group.shift(row, c));
        if constexpr (Special) own = own + leak(row, modes + group.shift(row, c));
        const Index p = group.pivots_at[c];
        [[maybe_unused]] const C w = Kind == RowKind::ring ? C::load(row.ring + row.pivots + p) : C::all(0);
        const C inverse = next_pivots<T, Kind>(lower, upper, own, kept_before + p, kept + p,
                                               Kind == RowKind::open ? nullptr : row.ring + p, row.pivots);
        POISSON3D_UNROLL for (int n = c; n < c + Group::entries_in_chunk; ++n) {
          if constexpr (Kind == RowKind::closing) values[n] = values[n] + sums[n];
          const C value = values[n] * Group::for_entry(inverse, n);
          value.store(y + group.at[n]);
          if constexpr (Kind == RowKind::closing) value.store(closing + group.at[n]);
          if constexpr (Kind == RowKind::ring)
            multiply_add(Group::for_entry(w, n), value, sums[n]).store(closing + group.at[n]);
        }
      }
    }
  }
}

template <class T, PlaneKind Plane, bool Ring>
HWY_NOINLINE void substitute_row(const SweepRow<T>& given, const T* y, const T* kept, const T* next, T* x,
                                 Prefetches& ahead) {
  using C = Chunk<T>;
  using Group = PivotGroup<T, Plane>;
  constexpr int swap = Group::paired ? 1 : 0;
  const SweepRow<T> row = given;
  Fetcher fetcher(ahead, 4);
  for (Index lane = 0; lane < entry_width<T>; lane += C::lanes) {
    for (Index number = 0, count = Group::count(row); number < count; ++number) {
      if (number % (4 / Group::entries) == 0) fetcher.step();
      const Group group(row, number, lane);
      C values[Group::entries];
      POISSON3D_UNROLL for (int n = 0; n < Group::entries; ++n) {
        const T* pivots = kept + group.pivots_at[n % Group::chunks];
        values[n] = multiply_add(Group::for_entry(Vector<T>::all(1) - C::load(pivots), n),
                                 C::load(next + group.at[n ^ swap]), C::load(y + group.at[n]));
        if constexpr (Ring) {
          values[n] = multiply_add(Group::for_entry(C::load(pivots + row.pivots), n),
                                   C::load(row.ring + 3 * row.pivots + group.at[n]), values[n]);
        }
      }
      POISSON3D_UNROLL for (int n = 0; n < Group::entries; ++n) values[n].store(x + group.at[n ^ swap]);
      if constexpr (Group::tangled) {
        tangle_pair(row.tangled_pairs[number].factors, values[0], values[1]);
        POISSON3D_UNROLL for (int n = 0; n < 2; ++n) values[n].store(row.frequencies + group.at[n]);
      }
    }
  }
}

template <class T, PlaneKind Plane>
void eliminate(const SweepRow<T>& row, const T* previous, T* y, const T* kept_before, T* kept, Prefetches& ahead) {
  auto kernel = row.index + 1 < row.matrix->size ? eliminate_row<T, Plane, RowKind::ring>
                                                 : eliminate_row<T, Plane, RowKind::closing>;
  if (!row.matrix->cyclic) {
    const bool special = row.index == row.matrix->anchor || is_at_open_end(row, 0) || is_at_open_end(row, 1);
    kernel = special ? eliminate_row<T, Plane, RowKind::open, true> : eliminate_row<T, Plane, RowKind::open>;
  }
  kernel(row, previous, y, kept_before, kept, ahead);
}

template <class T, PlaneKind Plane>
void substitute(const SweepRow<T>& row, const T* y, const T* kept, const T* next, T* x, Prefetches& ahead) {
  (row.matrix->cyclic ? substitute_row<T, Plane, true> : substitute_row<T, Plane, false>)(row, y, kept, next, x, ahead);
}

template <class T, PlaneKind Plane>
SweepKernels<T> sweep_kernels() {
  return {eliminate<T, Plane>, substitute<T, Plane>, PivotGroup<T, Plane>::pivot_width};
}

template <class T>
void divide(T* x, Index count, const T* modes, T offset, const T* shifts) {
  for (Index lane = 0; lane < entry_width<T>; lane += Chunk<T>::lanes) {
    const auto own = Chunk<T>::load(modes + lane) + Vector<T>::all(offset);
    for (Index i = 0; i < count; ++i) {
      T* at = x + i * entry_width<T> + lane;
      const auto eigenvalue = own + Vector<T>::all(shifts[i]);
      const auto null = where_zero(eigenvalue);
      (Chunk<T>::load(at) * (Vector<T>::all(1) - null) / (eigenvalue + null)).store(at);
    }
  }
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
