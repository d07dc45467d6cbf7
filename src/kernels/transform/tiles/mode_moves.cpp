#include "kernels/transform/tiles/mode_moves.hpp"

#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/transform/tiles/mode_moves.cpp"
#include <hwy/foreach_target.h>

#include "kernels/fft/butterfly-inl.hpp"
#include "kernels/simd/transpose-inl.hpp"
#include "kernels/transform/untangling-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

/// Between one strip of a batch and those lines' entries in a tile. In `x`, line j's entry is x[j], x[j + lanes] and
/// so on, a strip at a time.
template <class T, class Form>
class TileModes {
 public:
  static HWY_INLINE void load(const Form& form, Index tile, const T* strip, Strip<T>* x) {
    Strip<T> modes[width];
    POISSON3D_UNROLL for (Index n = 0; n < width; ++n) {
      modes[n] = Strip<T>::load(strip + form.rows[tile * width + lane_of(n)] * width);
    }
    const bool paired = form.paired[tile] != 0;
    if (paired) {
      POISSON3D_UNROLL for (Index n = 0; n < width; n += 2) {
        to_modes(form, tile * (width / 2) + n / 2, modes[n], modes[n + 1]);
      }
    }
    POISSON3D_UNROLL for (Index n = 0; n < width; ++n) x[lane_of(n)] = modes[n];
    transpose(paired, x);
  }

  static HWY_INLINE void store(const Form& form, Index tile, Strip<T>* x, T* strip) {
    const bool paired = form.paired[tile] != 0;
    transpose(paired, x);
    Strip<T> modes[width];
    POISSON3D_UNROLL for (Index n = 0; n < width; ++n) modes[n] = x[lane_of(n)];
    if (paired) {
      POISSON3D_UNROLL for (Index n = 0; n < width; n += 2) {
        from_modes(form, tile * (width / 2) + n / 2, modes[n], modes[n + 1]);
      }
    }
    POISSON3D_UNROLL for (Index n = 0; n < width; ++n) {
      modes[n].store(strip + form.rows[tile * width + lane_of(n)] * width);
    }
  }

 private:
  static constexpr Index width = entry_width<T>;
  static constexpr bool untangled = std::is_same_v<Form, WalledRows<T>>;
  static constexpr bool separates_lines = Form::partners == Partners::neighbours && !untangled;

  static constexpr Index lane_of(Index mode) {
    return Form::partners == Partners::halves ? mode % 2 * (width / 2) + mode / 2 : mode;
  }

  static HWY_INLINE void transpose(bool paired, Strip<T>* x) {
    POISSON3D_UNROLL for (Index row = 0; row < width; row += Strip<T>::lanes) {
      (separates_lines && paired) ? transpose_complex<T>(x + row) : transpose_strips<T>(x + row);
    }
  }

  static HWY_INLINE void to_modes(const Form& form, Index pair, Strip<T>& one, Strip<T>& other) {
    if constexpr (separates_lines) return separate_lines<T>(one, other);
    if constexpr (untangled) return untangle_pair(form.untanglings[pair], one, other);
    const Strip<T> difference = one - other;
    one = one + other;
    other = swap_parts(difference) * imaginary(T{1});
  }

  static HWY_INLINE void from_modes(const Form& form, Index pair, Strip<T>& one, Strip<T>& other) {
    if constexpr (separates_lines) return join_lines<T>(one, other);
    if constexpr (untangled) return tangle_pair(form.untanglings[pair], one, other);
    opposites<T>(Strip<T>(one), other, -1, one, other);
  }
};

template <class T, class Form>
HWY_NOINLINE void to_tiles_with(Form form, const T* batch, const TileRun<T>& given, Prefetches& ahead) {
  constexpr Index width = entry_width<T>;
  constexpr Index lanes = Strip<T>::lanes;
  const TileRun<T> run = given;
  Fetcher fetcher(ahead, width);
  for (Index tile = 0; tile < std::ssize(run.tiles); ++tile) {
    fetcher.step();
    T* to = run.tiles[tile].entry(run.at);
    const Index stride = run.tiles[tile].strides[run.along];
    for (Index lane = 0; lane < width && lane < run.count; lane += lanes) {
      Strip<T> x[width];
      TileModes<T, Form>::load(form, tile, batch + lane, x);
      if (run.stream && lane + lanes <= run.count) {
        POISSON3D_UNROLL for (Index j = 0; j < lanes; ++j, to += stride) {
          POISSON3D_UNROLL for (Index row = 0; row < width; row += lanes) x[row + j].stream(to + row);
        }
        continue;
      }
      POISSON3D_UNROLL for (Index j = 0; j < lanes; ++j, to += stride) {
        if (HWY_UNLIKELY(lane + j >= run.count)) break;
        POISSON3D_UNROLL for (Index row = 0; row < width; row += lanes) x[row + j].store(to + row);
      }
    }
  }
}

template <class T, class Form>
HWY_NOINLINE void from_tiles_with(Form form, const TileRun<T>& given, T* batch, Prefetches& ahead) {
  constexpr Index width = entry_width<T>;
  constexpr Index lanes = Strip<T>::lanes;
  constexpr Index tiles_ahead = 3;  // The processor does not foresee the jump from one tile to the next.
  HWY_ALIGN static constexpr T zeros[width]{};
  const TileRun<T> run = given;
  Fetcher fetcher(ahead, width);
  for (Index tile = 0; tile < std::ssize(run.tiles); ++tile) {
    fetcher.step();
    if (run.stream && tile + tiles_ahead < std::ssize(run.tiles)) {
      const TileAddress<T>& later = run.tiles[tile + tiles_ahead];
      for (Index j = 0; j < run.count; ++j) __builtin_prefetch(later.entry(run.at) + j * later.strides[run.along]);
    }
    const T* start = run.tiles[tile].entry(run.at);
    const Index stride = run.tiles[tile].strides[run.along];
    for (Index lane = 0; lane < width; lane += lanes) {
      Strip<T> x[width];
      POISSON3D_UNROLL for (Index j = 0; j < lanes; ++j) {
        const T* from = HWY_LIKELY(lane + j < run.count) ? start + (lane + j) * stride : zeros;
        POISSON3D_UNROLL for (Index row = 0; row < width; row += lanes) x[row + j] = Strip<T>::load(from + row);
      }
      TileModes<T, Form>::store(form, tile, x, batch + lane);
    }
  }
}

template <class T>
void to_tiles(const BatchForm<T>& form, const T* batch, const TileRun<T>& run, Prefetches& ahead) {
  with_form(form, [&](const auto& known) { to_tiles_with(known, batch, run, ahead); });
}

template <class T>
void from_tiles(const BatchForm<T>& form, const TileRun<T>& run, T* batch, Prefetches& ahead) {
  with_form(form, [&](const auto& known) { from_tiles_with(known, run, batch, ahead); });
}

template <class T>
ModeMoves<T> mode_moves() {
  return {to_tiles<T>, from_tiles<T>};
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
POISSON3D_EXPORT_KERNELS(ModeMoves, mode_moves);
#endif
