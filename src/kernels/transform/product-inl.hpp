// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_TRANSFORM_PRODUCT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_TRANSFORM_PRODUCT_INL
#undef POISSON3D_TRANSFORM_PRODUCT_INL
#else
#define POISSON3D_TRANSFORM_PRODUCT_INL
#endif

#include "kernels/simd/chunk-inl.hpp"
#include "kernels/transform/dense_matrix.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

template <class T>
void multiply_panels(const Product<T>& given) {
  const Product<T> product = given;
  for (Index lane = 0; lane < product.lanes; lane += Chunk<T>::lanes) {
    const T* panel = product.panels;
    for (Index first = 0; first < product.rows; first += panel_rows, panel += panel_rows * product.columns) {
      Chunk<T> sums[panel_rows];
      POISSON3D_UNROLL for (Index i = 0; i < panel_rows; ++i) {
        const bool adds = product.adds && first + i < product.rows;
        sums[i] = adds ? Chunk<T>::load(product.out + (first + i) * product.lanes + lane) : Chunk<T>::all(0);
      }
      for (Index k = 0; k < product.columns; ++k) {
        const auto x = Chunk<T>::load(product.in + k * product.lanes + lane);
        POISSON3D_UNROLL for (Index i = 0; i < panel_rows; ++i) {
          sums[i] = multiply_add(Vector<T>::all(panel[k * panel_rows + i]), x, sums[i]);
        }
      }
      POISSON3D_UNROLL for (Index i = 0; i < panel_rows; ++i) {
        if (first + i < product.rows) sums[i].store(product.out + (first + i) * product.lanes + lane);
      }
    }
  }
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
