// Compiled once for each Highway target, hence the toggled guard.
#if defined(POISSON3D_TRANSFORM_TILES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POISSON3D_TRANSFORM_TILES_INL
#undef POISSON3D_TRANSFORM_TILES_INL
#else
#define POISSON3D_TRANSFORM_TILES_INL
#endif

#include "kernels/simd/transpose-inl.hpp"
#include "kernels/transform/tail-inl.hpp"
#include "kernels/transform/untangling-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace poisson3d::detail::HWY_NAMESPACE {

/// What a TileRun's pairs are: a cosine and a sine, as neighbours or in halves; or neighbours with an Untangling or a
/// Rotation.
enum class Partners { neighbours, halves, untangled, rotated };

/// Between one strip of a batch and those lines' entries in a tile. In `x`, line j's entry is x[j], x[j + lanes] and
/// so on, a strip at a time.
template <class T, Partners Kind, bool Tailed>
class TileModes {
 public:
  static HWY_INLINE void load(const TileRun<T>& run, Index tile, const T* strip, Strip<T>* x) {
    Strip<T> modes[width];
    POISSON3D_UNROLL for (Index n = 0; n < (Tailed ? tails : width); ++n) {
      if constexpr (Tailed) {
        load_any_tail(run.tails[tile * tails + n], strip, modes + n * Tail<T>::entries);
      } else {
        modes[n] = Strip<T>::load(strip + run.rows[tile * width + lane_of(n)] * width);
      }
    }
    const bool paired = Tailed || run.tiles[tile].paired;
    if (paired) {
      POISSON3D_UNROLL for (Index n = 0; n < width; n += 2) {
        to_modes(run, tile * (width / 2) + n / 2, modes[n], modes[n + 1]);
      }
    }
    POISSON3D_UNROLL for (Index n = 0; n < width; ++n) x[lane_of(n)] = modes[n];
    transpose(paired, x);
  }

  static HWY_INLINE void store(const TileRun<T>& run, Index tile, Strip<T>* x, T* strip) {
    const bool paired = Tailed || run.tiles[tile].paired;
    transpose(paired, x);
    Strip<T> modes[width];
    POISSON3D_UNROLL for (Index n = 0; n < width; ++n) modes[n] = x[lane_of(n)];
    if (paired) {
      POISSON3D_UNROLL for (Index n = 0; n < width; n += 2) {
        from_modes(run, tile * (width / 2) + n / 2, modes[n], modes[n + 1]);
      }
    }
    POISSON3D_UNROLL for (Index n = 0; n < (Tailed ? tails : width); ++n) {
      if constexpr (Tailed) {
        store_any_tail(run.tails[tile * tails + n], modes + n * Tail<T>::entries, strip);
      } else {
        modes[n].store(strip + run.rows[tile * width + lane_of(n)] * width);
      }
    }
  }

 private:
  static constexpr Index width = entry_width<T>;
  static constexpr Index tails = width / Tail<T>::entries;
  static constexpr bool separates_lines = Kind == Partners::neighbours || Kind == Partners::rotated;

  static constexpr Index lane_of(Index mode) {
    return Kind == Partners::halves ? mode % 2 * (width / 2) + mode / 2 : mode;
  }

  static HWY_INLINE void transpose(bool paired, Strip<T>* x) {
    POISSON3D_UNROLL for (Index row = 0; row < width; row += Strip<T>::lanes) {
      (separates_lines && paired) ? transpose_complex<T>(x + row) : transpose_strips<T>(x + row);
    }
  }

  static HWY_INLINE void to_modes(const TileRun<T>& run, Index pair, Strip<T>& one, Strip<T>& other) {
    if constexpr (Kind == Partners::neighbours) return separate_lines<T>(one, other);
    if constexpr (Kind == Partners::rotated) return separate_lines(run.rotations[pair], one, other);
    if constexpr (Kind == Partners::untangled) return untangle_pair(run.untanglings[pair], one, other);
    const Strip<T> difference = one - other;
    one = one + other;
    other = swap_parts(difference) * imaginary(T{1});
  }

  static HWY_INLINE void from_modes(const TileRun<T>& run, Index pair, Strip<T>& one, Strip<T>& other) {
    if constexpr (Kind == Partners::neighbours) return join_lines<T>(one, other);
    if constexpr (Kind == Partners::rotated) return join_lines(run.rotations[pair], one, other);
    if constexpr (Kind == Partners::untangled) return tangle_pair(run.untanglings[pair], one, other);
    opposites<T>(Strip<T>(one), other, -1, one, other);
  }
};

template <class T, class Modes>
HWY_NOINLINE void to_tiles_with(const T* batch, const TileRun<T>& given, Prefetches& ahead) {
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
      Modes::load(run, tile, batch + lane, x);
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

template <class T, class Modes>
HWY_NOINLINE void from_tiles_with(const TileRun<T>& given, T* batch, Prefetches& ahead) {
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
      Modes::store(run, tile, x, batch + lane);
    }
  }
}

/// Calls visit(the TileModes of the run).
template <class T, bool Tailed = false, class Visit>
HWY_INLINE void with_modes(const TileRun<T>& run, const Visit& visit) {
  if constexpr (!Tailed) {
    if (run.rotations != nullptr) return visit(TileModes<T, Partners::rotated, true>{});
    if (run.tails != nullptr) return with_modes<T, true>(run, visit);
    if (run.untanglings != nullptr) return visit(TileModes<T, Partners::untangled, false>{});
  }
  if (run.pairs_in_halves) return visit(TileModes<T, Partners::halves, Tailed>{});
  visit(TileModes<T, Partners::neighbours, Tailed>{});
}

template <class T>
void to_tiles(const T* batch, const TileRun<T>& run, Prefetches& ahead) {
  with_modes(run, [&]<class Modes>(Modes) { to_tiles_with<T, Modes>(batch, run, ahead); });
}

template <class T>
void from_tiles(const TileRun<T>& run, T* batch, Prefetches& ahead) {
  with_modes(run, [&]<class Modes>(Modes) { from_tiles_with<T, Modes>(run, batch, ahead); });
}

}  // namespace poisson3d::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
