#include "kernels/sweep/kernels.hpp"

#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/sweep/kernels.cpp"
#include <hwy/foreach_target.h>

#include "kernels/sweep/groups-inl.hpp"

// A row goes through its plane a SweepGroup at a time. Each RowKind and PlaneForm has a loop of its own.
HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class Group>
constexpr int entries_in_set = Group::is_complex ? 4 : 1;

/// The pivots of one of a group's entries, out of those of its set.
template <class Group, class Values>
HWY_INLINE Values for_entry(const Values& pivots, int entry) {
  if constexpr (Group::is_complex) return repeat_part(pivots, entry / 2 % 2);
  return pivots;
}

template <class Group, class T>
HWY_INLINE auto shift_of(const SweepRow<T>& row, Index set) {
  if constexpr (Group::is_complex) {
    return complex_number(row.shifts[2 * set], row.shifts[2 * set + 1]);
  } else {
    return Register<T>::all(row.shifts[set]);
  }
}

template <class T>
HWY_INLINE bool is_at_open_end(const SweepRow<T>& row, int side) {
  return row.matrix->open[side][0] != 0 && row.index == (side == 0 ? 0 : row.matrix->size - 1);
}

/// The leak of each OpenEnd that the row is at: 2 coupling sqrt(mu) / (sqrt(mu) + sqrt(mu + 4 stiffness)).
template <class T, int N>
HWY_INLINE Pack<T, N> leak(const SweepRow<T>& row, const Pack<T, N>& modes_and_shifts) {
  const Tag<T> tag;
  auto sum = Pack<T, N>::all(0);
  for (int side = 0; side < 2; ++side) {
    const auto [coupling, stiffness] = row.matrix->open[side];
    for (int i = 0; i < N && is_at_open_end(row, side); ++i) {
      const auto mu = hn::Max(hn::Add(modes_and_shifts.v[i], hn::Set(tag, row.matrix->shift)), hn::Zero(tag));
      const auto root = hn::Sqrt(mu);
      const auto share = hn::Div(root, hn::Add(root, hn::Sqrt(hn::Add(mu, hn::Set(tag, 4 * stiffness)))));
      sum.v[i] = hn::MulAdd(hn::Set(tag, 2 * coupling), share, sum.v[i]);
    }
  }
  return sum;
}

/// A row of a line with ends, any row of a ring but the last, or that last row.
enum class RowKind { open, ring, closing };

/// Advances the recurrences of one set of pivots, whose own part of g is `own`. Returns their inverses.
template <RowKind Kind, class T, class C>
HWY_INLINE C next_pivots(const Register<T>& lower, const Register<T>& upper, const C& own, const T* kept_before,
                         T* kept, T* ring, Index pivots) {
  if constexpr (Kind == RowKind::closing) {
    C::all(1).store(kept);
    C::all(0).store(kept + pivots);
    return Register<T>::all(1) / (multiply_add(lower, C::load(ring), own) + C::load(ring + 2 * pivots));
  } else {
    const C excess = multiply_add(lower, C::load(kept_before), own);
    C inverse = Register<T>::all(1) / (excess + upper);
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
template <class T, class Form, RowKind Kind, bool Special = false>
HWY_NOINLINE void eliminate_row(Form form, const SweepRow<T>& given, const T* previous, T* y, const T* kept_before,
                                T* kept, Prefetches& ahead) {
  using Group = SweepGroup<T, Form>;
  using C = Chunk<T>;
  constexpr int in_set = entries_in_set<Group>;
  constexpr int entries_in_step = 4;
  const SweepRow<T> row = given;
  const LineMatrix<T>& matrix = *row.matrix;
  const bool anchored = !Group::is_complex && (Special || Kind != RowKind::open) && row.index == matrix.anchor;
  const auto lower = Register<T>::all(row.scale * matrix.lower[row.index]);
  const auto upper = Register<T>::all(row.scale * matrix.upper[row.index]);
  const auto scale = Register<T>::all(row.scale);
  T* closing = Kind == RowKind::open ? nullptr : row.ring + 3 * row.pivots;
  HWY_ALIGN T unshifted[entry_width<T>];
  for (Index lane = 0; lane < entry_width<T>; lane += C::lanes) {
    const C own = multiply_add(C::load(row.modes + lane), Register<T>::all(matrix.weight[row.index]),
                               Register<T>::all(matrix.excess[row.index]));
    (own * scale).store(unshifted + lane);
  }
  Fetcher fetcher(ahead, entries_in_step);
  for (Index number = 0, count = Group::count(form); number < count; ++number) {
    if (number % (entries_in_step / Group::entries) == 0) fetcher.step();
    const Group group{form, number};
    Index places[Group::entries];
    POISSON3D_UNROLL for (int n = 0; n < Group::entries; ++n) places[n] = group.place(n);
    for (Index lane = 0; lane < entry_width<T>; lane += C::lanes) {
      C values[Group::entries];
      group.load(y, lane, values);
      POISSON3D_UNROLL for (int first = 0; first < Group::entries; first += in_set) {
        if (Group::entries == 2 && first > 0 && places[first] == places[0]) break;  // A lone frequency counts once.
        const Index set = group.set(first / in_set);
        const auto shift = shift_of<Group>(row, set);
        C own = multiply_add(shift, scale, C::load(unshifted + lane));
        if (HWY_UNLIKELY(anchored)) own = multiply_add(where_zero(C::load(row.modes + lane) + shift), scale, own);
        if constexpr (Special) own = multiply_add(leak(row, C::load(row.modes + lane) + shift), scale, own);
        const Index p = set * entry_width<T> + lane;
        [[maybe_unused]] const C w = Kind == RowKind::ring ? C::load(row.ring + row.pivots + p) : C::all(0);
        const C inverse = next_pivots<Kind>(lower, upper, own, kept_before + p, kept + p,
                                            Kind == RowKind::open ? nullptr : row.ring + p, row.pivots);
        // The loads come before the stores, since an entry may stand in a set twice.
        [[maybe_unused]] C sums[in_set];
        POISSON3D_UNROLL for (int n = first; n < first + in_set; ++n) {
          values[n] = multiply_add(lower, C::load(previous + places[n] + lane), values[n]);
          if constexpr (Kind != RowKind::open) sums[n - first] = C::load(closing + places[n] + lane);
        }
        POISSON3D_UNROLL for (int n = first + in_set - 1; n >= first; --n) {
          const Index at = places[n] + lane;
          if constexpr (Kind == RowKind::closing) values[n] = values[n] + sums[n - first];
          const C value = values[n] * for_entry<Group>(inverse, n);
          value.store(y + at);
          if constexpr (Kind == RowKind::closing) value.store(closing + at);
          if constexpr (Kind == RowKind::ring)
            multiply_add(for_entry<Group>(w, n), value, sums[n - first]).store(closing + at);
        }
      }
    }
  }
}

template <class T, class Form, bool Ring>
HWY_NOINLINE void substitute_row(Form form, const SweepRow<T>& given, const T* y, const T* kept, const T* next, T* x,
                                 T* frequencies, Prefetches& ahead) {
  using Group = SweepGroup<T, Form>;
  using C = Chunk<T>;
  constexpr int swap = std::is_same_v<Form, ComplexPlane> ? 1 : 0;
  constexpr int entries_in_step = 4;
  const SweepRow<T> row = given;
  Fetcher fetcher(ahead, entries_in_step);
  for (Index number = 0, count = Group::count(form); number < count; ++number) {
    if (number % (entries_in_step / Group::entries) == 0) fetcher.step();
    const Group group{form, number};
    Index places[Group::entries];
    POISSON3D_UNROLL for (int n = 0; n < Group::entries; ++n) places[n] = group.place(n);
    for (Index lane = 0; lane < entry_width<T>; lane += C::lanes) {
      C values[Group::entries];
      POISSON3D_UNROLL for (int n = 0; n < Group::entries; ++n) {
        const T* pivots = kept + group.set(n / entries_in_set<Group>) * entry_width<T> + lane;
        values[n] = multiply_add(for_entry<Group>(Register<T>::all(1) - C::load(pivots), n),
                                 C::load(next + places[n ^ swap] + lane), C::load(y + places[n] + lane));
        if constexpr (Ring) {
          values[n] = multiply_add(for_entry<Group>(C::load(pivots + row.pivots), n),
                                   C::load(row.ring + 3 * row.pivots + places[n] + lane), values[n]);
        }
      }
      POISSON3D_UNROLL for (int n = Group::entries - 1; n >= 0; --n) values[n].store(x + places[n ^ swap] + lane);
      group.store(values, frequencies, lane);
    }
  }
}

template <class T>
void eliminate(const PlaneForm<T>& form, const SweepRow<T>& row, const T* previous, T* y, const T* kept_before, T* kept,
               Prefetches& ahead) {
  const bool special = row.index == row.matrix->anchor || is_at_open_end(row, 0) || is_at_open_end(row, 1);
  with_form(form, [&]<class Form>(const Form& known) {
    auto kernel = row.index + 1 < row.matrix->size ? eliminate_row<T, Form, RowKind::ring>
                                                   : eliminate_row<T, Form, RowKind::closing>;
    if (!row.matrix->cyclic)
      kernel = special ? eliminate_row<T, Form, RowKind::open, true> : eliminate_row<T, Form, RowKind::open>;
    kernel(known, row, previous, y, kept_before, kept, ahead);
  });
}

template <class T>
void substitute(const PlaneForm<T>& form, const SweepRow<T>& row, const T* y, const T* kept, const T* next, T* x,
                T* frequencies, Prefetches& ahead) {
  with_form(form, [&]<class Form>(const Form& known) {
    const auto kernel = row.matrix->cyclic ? substitute_row<T, Form, true> : substitute_row<T, Form, false>;
    kernel(known, row, y, kept, next, x, frequencies, ahead);
  });
}

template <class T>
void divide(T* x, Index count, const T* modes, T offset, const T* shifts) {
  for (Index lane = 0; lane < entry_width<T>; lane += Chunk<T>::lanes) {
    const auto own = Chunk<T>::load(modes + lane) + Register<T>::all(offset);
    for (Index i = 0; i < count; ++i) {
      T* at = x + i * entry_width<T> + lane;
      const auto eigenvalue = own + Register<T>::all(shifts[i]);
      const auto null = where_zero(eigenvalue);
      (Chunk<T>::load(at) * (Register<T>::all(1) - null) / (eigenvalue + null)).store(at);
    }
  }
}

template <class T>
SweepKernels<T> sweep_kernels() {
  return {eliminate<T>, substitute<T>, divide<T>};
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
POISSON3D_EXPORT_KERNELS(SweepKernels, sweep_kernels);
#endif
