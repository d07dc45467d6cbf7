#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <memory>
#include <vector>

#include "domain/subdomain.hpp"
#include "poisson3d/report.hpp"

namespace poisson3d::detail {

/// Points beyond a face of one rank's box, all of which one rank owns.
struct HaloPiece {
  /// The other of the two ranks, or this one where a periodic axis wraps round.
  int peer;
  /// The receiver's face.
  int axis;
  int side;
  /// Counted from the first point of this rank's box, so those that come in lie outside it.
  Box points;
  /// How many values travel for them.
  Index count = points.count();
};

/// In the order of the peers. The pieces that one rank sends to another match those that it receives.
struct HaloPieces {
  std::vector<HaloPiece> outgoing;
  std::vector<HaloPiece> incoming;
};

/// Given a rank's box and an axis, the points that it holds along that axis, or that it gives to others there.
using PointsAlong = std::function<Box(const Box& box, int axis)>;

/// Of the problem, only the extents and the periodic axes matter.
HaloPieces halo_pieces(const Subdomain& domain, const PointsAlong& held, const PointsAlong& given);
/// For one layer beyond each face.
HaloPieces halo_pieces(const Subdomain& domain);

/// Brings a rank the points round its box, however the grid is split. Making one is local. Its exchanges are
/// collective, and allocate nothing.
class Halo {
 public:
  Halo() = default;
  Halo(const Subdomain& domain, HaloPieces pieces);
  explicit Halo(const Subdomain& domain) : Halo(domain, halo_pieces(domain)) {}

  /// Calls pack(piece, where to write its values) for each piece that goes out, and then unpack(piece, its values) for
  /// each that has come in, both in order.
  template <class Pack, class Unpack>
  void exchange(const Pack& pack, const Unpack& unpack) {
    double* next = buffer_.data();
    for (const HaloPiece& piece : pieces_.outgoing) pack(piece, std::exchange(next, next + piece.count));
    if (exchange_) exchange_->forward(buffer_.data(), buffer_.data());
    for (std::size_t n = 0; n < arrivals_.size(); ++n) unpack(pieces_.incoming[n], buffer_.data() + arrivals_[n]);
  }

  /// Sends from a view of the rank's box. target(piece) gives the view to which a piece that comes in is copied.
  template <class T, class Target>
  void exchange_view(View<T> field, const Target& target) {
    const int rank = ranks_.rank();
    auto wrapped = std::ranges::find(pieces_.outgoing, rank, &HaloPiece::peer);  // These need no buffer.
    exchange(
        [&](const HaloPiece& piece, double* to) {
          if (piece.peer != rank) copy(field.slice(piece.points), packed(piece, to));
        },
        [&](const HaloPiece& piece, const double* from) {
          if (piece.peer != rank) return copy(packed(piece, from), target(piece));
          copy(field.slice((wrapped++)->points), target(piece));
        });
  }

  /// Writes the points round the view, whose memory must be the caller's.
  template <class T>
  void fill_around(View<T> field) {
    exchange_view(field, [&](const HaloPiece& piece) { return field.slice(piece.points); });
  }

  [[nodiscard]] const HaloPieces& pieces() const { return pieces_; }
  [[nodiscard]] const Traffic& sent() const { return sent_; }
  [[nodiscard]] Index bytes() const { return std::ssize(buffer_) * Index{sizeof(double)}; }

 private:
  template <class T>
  static View<T> packed(const HaloPiece& piece, T* values) {
    return packed_view(values, piece.points.extents());
  }

  template <class From, class To>
  void copy(const View<From>& from, const View<To>& to) const {
    const int threads = threads_for(to.count(), threads_, 4);
    if (threads == 1) return copy_view(from, to);
    const int axis = to.extents[2] > 1 ? 2 : 1;
    in_shares(to.extents[axis], threads, [&](Index first, Index end, int /*thread*/) {
      const Box part{moved({}, axis, first), moved(to.extents, axis, end - to.extents[axis])};
      copy_view(from.slice(part), to.slice(part));
    });
  }

  HaloPieces pieces_;
  /// The pieces that go out, end to end, and then those that come from other ranks.
  std::vector<double> buffer_;
  /// Where each piece that comes in starts there. One that wraps round is read where it was packed.
  std::vector<Index> arrivals_;
  Traffic sent_;
  int threads_ = 1;
  /// Keeps the communicator alive for the exchange.
  Ranks ranks_;
  std::unique_ptr<Exchange> exchange_;
};

/// The layer beyond each face of the rank's box, for a field that has no room round it.
class NeighbourLayers {
 public:
  /// Local.
  explicit NeighbourLayers(const Subdomain& domain);

  /// Collective. `field` covers the rank's box.
  template <class T>
  void exchange(View<const T> field) {
    halo.exchange_view(field, [&](const HaloPiece& piece) {
      return layers_[piece.axis][piece.side].slice(layer(piece.points, piece.axis, 0));
    });
  }

  /// The box's extents, but 1 along `axis`. Its pointer is null where the grid ends.
  [[nodiscard]] View<const double> beyond(int axis, int side) const { return layers_[axis][side]; }

  Halo halo;

 private:
  std::array<std::array<std::vector<double>, 2>, 3> values_;
  std::array<std::array<View<double>, 2>, 3> layers_{};
};

}  // namespace poisson3d::detail
