// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_SWEEP_GROUPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_SWEEP_GROUPS_INL
#undef POISSON3D_SWEEP_GROUPS_INL
#else
#define POISSON3D_SWEEP_GROUPS_INL
#endif

#include <type_traits>
#include <utility>

#include "kernels/sweep/kernels.hpp"
#include "kernels/transform/tail-inl.hpp"
#include "kernels/transform/untangling-inl.hpp"

// A group is the few entries of a plane that a sweep takes together. Each PlaneForm has its own kind, which gives
//
//   count        the groups in the plane
//   place(n)     where the group's entry n stands, in values
//   set(n)       which of the row's entries of pivots is the group's nth
//   load, store  the right side out of the plane, and the solution back into the form that the inverse transform takes
//
// Each entry has a set of pivots. But in a complex group four entries, k, -k, m and -m, share one set, with the pivots
// of k in its real parts and those of m in its imaginary parts.
HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

/// For TangledTails and ComplexTails. A tail with one block twice has each place twice, as an even and an odd entry.
/// The even one is right, so it is always stored last.
template <class T, class Form>
struct SweepGroup {
  using Values = Strip<T>;
  static constexpr bool is_complex = std::is_same_v<Form, ComplexTails<T>>;
  static constexpr int entries = Tail<T>::entries;

  const Form& form;
  Index number;

  static HWY_INLINE Index count(const Form& plane) { return std::ssize(plane.tails); }
  [[nodiscard]] HWY_INLINE Index place(int entry) const {
    return form.tails[number].blocks[entry % 2] + entry / 2 * entry_width<T>;
  }
  [[nodiscard]] HWY_INLINE Index set(int own) const { return number * (is_complex ? 2 : entries) + own; }
  HWY_INLINE void load(const T* y, Index lane, Values* x) const {
    if constexpr (is_complex) {
      load_tail<T, false>(form.tails[number], y + lane, x);
    } else {
      load_any_tail(form.tails[number], y + lane, x);
      POISSON3D_UNROLL for (int n = 0; n < entries; n += 2) {
        rotate_pair(form.rotations[4 * number + n / 2], x[n], x[n + 1]);
      }
    }
  }
  HWY_INLINE void store(Values* x, T* frequencies, Index lane) const {
    if constexpr (is_complex) {
      POISSON3D_UNROLL for (int n = 0; n < entries; n += 2) std::swap(x[n], x[n + 1]);
      store_tail<T, false>(form.tails[number], x, frequencies + lane);
    } else {
      POISSON3D_UNROLL for (int n = 0; n < entries; n += 2) {
        rotate_pair_back(form.rotations[4 * number + n / 2], x[n], x[n + 1]);
      }
      store_any_tail(form.tails[number], x, frequencies + lane);
    }
  }
};

template <class T>
struct SweepGroup<T, ModePlane> {
  using Values = Chunk<T>;
  static constexpr bool is_complex = false;
  static constexpr int entries = 1;

  const ModePlane& form;
  Index number;

  static HWY_INLINE Index count(const ModePlane& plane) { return plane.count; }
  [[nodiscard]] HWY_INLINE Index place(int /*entry*/) const { return number * entry_width<T>; }
  [[nodiscard]] HWY_INLINE Index set(int /*own*/) const { return number; }
  HWY_INLINE void load(const T* y, Index lane, Values* x) const { x[0] = Values::load(y + place(0) + lane); }
  HWY_INLINE void store(Values* /*x*/, T* /*frequencies*/, Index /*lane*/) const {}
};

template <class T>
struct SweepGroup<T, ComplexPlane> {
  using Values = Chunk<T>;
  static constexpr bool is_complex = true;
  static constexpr int entries = 4;

  const ComplexPlane& form;
  Index number;

  static HWY_INLINE Index count(const ComplexPlane& plane) { return std::ssize(plane.opposites) / 2; }
  [[nodiscard]] HWY_INLINE Index place(int entry) const { return form.opposites[2 * number + entry / 2][entry % 2]; }
  [[nodiscard]] HWY_INLINE Index set(int /*own*/) const { return number; }
  HWY_INLINE void load(const T* y, Index lane, Values* x) const {
    POISSON3D_UNROLL for (int n = 0; n < entries; ++n) x[n] = Values::load(y + place(n) + lane);
  }
  HWY_INLINE void store(Values* /*x*/, T* /*frequencies*/, Index /*lane*/) const {}
};

template <class T>
struct SweepGroup<T, TangledPlane<T>> {
  using Values = Chunk<T>;
  static constexpr bool is_complex = false;
  static constexpr int entries = 2;

  const TangledPlane<T>& form;
  Index number;

  static HWY_INLINE Index count(const TangledPlane<T>& plane) { return std::ssize(plane.pairs); }
  [[nodiscard]] HWY_INLINE Index place(int entry) const { return set(entry) * entry_width<T>; }
  [[nodiscard]] HWY_INLINE Index set(int own) const { return form.pairs[number].to[own]; }
  HWY_INLINE void load(const T* y, Index lane, Values* x) const {
    POISSON3D_UNROLL for (int n = 0; n < entries; ++n) x[n] = Values::load(y + place(n) + lane);
    untangle_pair(form.pairs[number].factors, x[0], x[1]);
  }
  HWY_INLINE void store(Values* x, T* frequencies, Index lane) const {
    tangle_pair(form.pairs[number].factors, x[0], x[1]);
    POISSON3D_UNROLL for (int n = 0; n < entries; ++n) x[n].store(frequencies + place(n) + lane);
  }
};

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
