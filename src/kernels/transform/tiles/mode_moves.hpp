#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <variant>

#include "kernels/simd/prefetches.hpp"
#include "kernels/transform/kernels.hpp"

// Copies between a transformed batch and the tiles. In the batch an entry is one mode of several lines, and in a tile
// it is several modes of one line, so each tile takes a transposed square:
//
//   batch   mode 0 [ a0 b0 c0 ... ]          tile   line a [ a0 a1 a2 ... ]
//           mode 1 [ a1 b1 c1 ... ]                 line b [ b0 b1 b2 ... ]
//
// On the way the kernel finishes the transform. A BatchForm says what is left to do.
namespace poisson3d::detail {

/// Where a rank keeps a tile: entry (r, l) is at data + r * strides[0] + l * strides[1].
template <class T>
struct TileAddress {
  T* data;
  std::array<Index, 2> strides;

  [[nodiscard]] T* entry(const std::array<Index, 2>& at) const {
    return data + at[0] * strides[0] + at[1] * strides[1];
  }
};

/// The `count` entries of each tile that start at (r, l) = `at` and follow each other along direction `along`.
template <class T>
struct TileRun {
  std::span<const TileAddress<T>> tiles;
  std::array<Index, 2> at;
  int along;
  Index count;
  /// Whether the tiles are too large for the caches, and so are written past them.
  bool stream;
};

/// Which lanes of a tile hold the two modes of a Pair: 2 j and 2 j + 1, or j and j + entry_width / 2.
enum class Partners { neighbours, halves };

/// Lane j of tile n comes from entry rows[n entry_width + j]. Unless paired[n], that holds its mode already. Otherwise
/// partners come from two frequencies F and G, as the cosine F + G and the sine i (F - G).
template <Partners Lanes>
struct PeriodicRows {
  static constexpr Partners partners = Lanes;
  const std::int32_t* rows;
  const std::uint8_t* paired;
};

/// The same between walls, where each two lanes have an Untangling.
template <class T>
struct WalledRows {
  static constexpr Partners partners = Partners::neighbours;
  const std::int32_t* rows;
  const std::uint8_t* paired;
  const Untangling<T>* untanglings;
};

template <class T>
using BatchForm = std::variant<PeriodicRows<Partners::neighbours>, PeriodicRows<Partners::halves>, WalledRows<T>>;

template <class T>
struct ModeMoves {
  void (*to_tiles)(const BatchForm<T>& form, const T* batch, const TileRun<T>& run, Prefetches& ahead);
  /// A cosine m and a sine n go back as m + i n and m - i n.
  void (*from_tiles)(const BatchForm<T>& form, const TileRun<T>& run, T* batch, Prefetches& ahead);
};

template <class T>
ModeMoves<T> mode_moves(const SimdTarget& target);

}  // namespace poisson3d::detail
