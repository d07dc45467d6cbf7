// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_REDUCTION_SWEEP_GROUPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_REDUCTION_SWEEP_GROUPS_INL
#undef POISSON3D_REDUCTION_SWEEP_GROUPS_INL
#else
#define POISSON3D_REDUCTION_SWEEP_GROUPS_INL
#endif

#include <utility>

#include "kernels/reduction/kernels.hpp"
#include "kernels/transform/tail-inl.hpp"
#include "kernels/transform/untangling-inl.hpp"

// A group is the entries of a plane that a sweep takes together. It knows where they stand, how their right side comes
// out of the plane, and how their solution goes back. They share sets of pivots: one set for each entry; or, if the
// group is `paired`, one for two pairs of opposite frequencies, with the first pair's pivots in its real parts.
HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class T>
struct EntryGroup {
  using Values = Chunk<T>;
  static constexpr bool paired = false;
  static constexpr int entries = 1;

  const SweepRow<T>& row;
  Index number;

  static HWY_INLINE Index count(const SweepRow<T>& row) { return row.count; }
  /// In values.
  [[nodiscard]] HWY_INLINE Index place(int /*entry*/) const { return number * entry_width<T>; }
  /// Among all the row's sets of pivots.
  [[nodiscard]] HWY_INLINE Index set(int /*own*/) const { return number; }
  HWY_INLINE void load(const T* y, Index lane, Values* x) const { x[0] = Values::load(y + place(0) + lane); }
  /// Gives `frequencies` the solution, if they are more than a copy of it.
  HWY_INLINE void store(Values* /*x*/, Index /*lane*/) const {}
};

template <class T>
struct PairedGroup {
  using Values = Chunk<T>;
  static constexpr bool paired = true;
  static constexpr int entries = 4;

  const SweepRow<T>& row;
  Index number;

  static HWY_INLINE Index count(const SweepRow<T>& row) { return row.count / 2; }
  [[nodiscard]] HWY_INLINE Index place(int entry) const { return row.pairs[2 * number + entry / 2][entry % 2]; }
  [[nodiscard]] HWY_INLINE Index set(int /*own*/) const { return number; }
  HWY_INLINE void load(const T* y, Index lane, Values* x) const {
    POISSON3D_UNROLL for (int n = 0; n < entries; ++n) x[n] = Values::load(y + place(n) + lane);
  }
  HWY_INLINE void store(Values* /*x*/, Index /*lane*/) const {}
};

template <class T>
struct TangledGroup {
  using Values = Chunk<T>;
  static constexpr bool paired = false;
  static constexpr int entries = 2;

  const SweepRow<T>& row;
  Index number;

  static HWY_INLINE Index count(const SweepRow<T>& row) { return std::ssize(row.tangled_pairs); }
  [[nodiscard]] HWY_INLINE Index place(int entry) const { return set(entry) * entry_width<T>; }
  [[nodiscard]] HWY_INLINE Index set(int own) const { return row.tangled_pairs[number].to[own]; }
  HWY_INLINE void load(const T* /*y*/, Index lane, Values* x) const {
    POISSON3D_UNROLL for (int n = 0; n < entries; ++n) x[n] = Values::load(row.frequencies + place(n) + lane);
    untangle_pair(row.tangled_pairs[number].factors, x[0], x[1]);
  }
  HWY_INLINE void store(Values* x, Index lane) const {
    tangle_pair(row.tangled_pairs[number].factors, x[0], x[1]);
    POISSON3D_UNROLL for (int n = 0; n < entries; ++n) x[n].store(row.frequencies + place(n) + lane);
  }
};

/// Where a paired Tail has one block twice, only the even entries count. Every store of theirs comes last.
template <class T, bool Paired>
struct TailGroup {
  using Values = Strip<T>;
  static constexpr bool paired = Paired;
  static constexpr int entries = Tail<T>::entries;

  const SweepRow<T>& row;
  Index number;

  static HWY_INLINE Index count(const SweepRow<T>& row) { return std::ssize(row.tails); }
  [[nodiscard]] HWY_INLINE Index place(int entry) const {
    return row.tails[number].blocks[entry % 2] + entry / 2 * entry_width<T>;
  }
  [[nodiscard]] HWY_INLINE Index set(int own) const { return number * (Paired ? 2 : entries) + own; }
  HWY_INLINE void load(const T* /*y*/, Index lane, Values* x) const {
    if constexpr (Paired) return load_tail<T, false>(row.tails[number], row.frequencies + lane, x);
    load_any_tail(row.tails[number], row.frequencies + lane, x);
    POISSON3D_UNROLL for (int n = 0; n < entries; n += 2)
        rotate_pair(row.rotations[4 * number + n / 2], x[n], x[n + 1]);
  }
  HWY_INLINE void store(Values* x, Index lane) const {
    POISSON3D_UNROLL for (int n = 0; n < entries; n += 2) {
      Paired ? std::swap(x[n], x[n + 1]) : rotate_pair_back(row.rotations[4 * number + n / 2], x[n], x[n + 1]);
    }
    if constexpr (Paired) return store_tail<T, false>(row.tails[number], x, row.frequencies + lane);
    store_any_tail(row.tails[number], x, row.frequencies + lane);
  }
};

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
