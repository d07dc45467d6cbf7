// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_SWEEP_GROUPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_SWEEP_GROUPS_INL
#undef POISSON3D_SWEEP_GROUPS_INL
#else
#define POISSON3D_SWEEP_GROUPS_INL
#endif

#include "kernels/sweep/kernels.hpp"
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

template <class T, class Form>
struct SweepGroup;

template <class T>
struct SweepGroup<T, ModePlane> {
  static constexpr bool is_complex = false;
  static constexpr int entries = 1;

  const ModePlane& form;
  Index number;

  static HWY_INLINE Index count(const ModePlane& plane) { return plane.count; }
  [[nodiscard]] HWY_INLINE Index place(int /*entry*/) const { return number * entry_width<T>; }
  [[nodiscard]] HWY_INLINE Index set(int /*own*/) const { return number; }
  HWY_INLINE void load(const T* y, Index lane, Chunk<T>* x) const { x[0] = Chunk<T>::load(y + place(0) + lane); }
  HWY_INLINE void store(Chunk<T>* /*x*/, T* /*frequencies*/, Index /*lane*/) const {}
};

template <class T>
struct SweepGroup<T, ComplexPlane> {
  static constexpr bool is_complex = true;
  static constexpr int entries = 4;

  const ComplexPlane& form;
  Index number;

  static HWY_INLINE Index count(const ComplexPlane& plane) { return std::ssize(plane.opposites) / 2; }
  [[nodiscard]] HWY_INLINE Index place(int entry) const { return form.opposites[2 * number + entry / 2][entry % 2]; }
  [[nodiscard]] HWY_INLINE Index set(int /*own*/) const { return number; }
  HWY_INLINE void load(const T* y, Index lane, Chunk<T>* x) const {
    POISSON3D_UNROLL for (int n = 0; n < entries; ++n) x[n] = Chunk<T>::load(y + place(n) + lane);
  }
  HWY_INLINE void store(Chunk<T>* /*x*/, T* /*frequencies*/, Index /*lane*/) const {}
};

template <class T>
struct SweepGroup<T, TangledPlane<T>> {
  static constexpr bool is_complex = false;
  static constexpr int entries = 2;

  const TangledPlane<T>& form;
  Index number;

  static HWY_INLINE Index count(const TangledPlane<T>& plane) { return std::ssize(plane.pairs); }
  [[nodiscard]] HWY_INLINE Index place(int entry) const { return set(entry) * entry_width<T>; }
  [[nodiscard]] HWY_INLINE Index set(int own) const { return form.pairs[number].to[own]; }
  HWY_INLINE void load(const T* y, Index lane, Chunk<T>* x) const {
    POISSON3D_UNROLL for (int n = 0; n < entries; ++n) x[n] = Chunk<T>::load(y + place(n) + lane);
    untangle_pair(form.pairs[number].factors, x[0], x[1]);
  }
  HWY_INLINE void store(Chunk<T>* x, T* frequencies, Index lane) const {
    tangle_pair(form.pairs[number].factors, x[0], x[1]);
    POISSON3D_UNROLL for (int n = 0; n < entries; ++n) x[n].store(frequencies + place(n) + lane);
  }
};

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
