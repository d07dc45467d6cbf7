#include "domain/halo.hpp"

#include <utility>

#include "parallel/messages.hpp"

namespace poisson3d::detail {
namespace {

/// Calls visit(side, points of the owner, the same points as the holder counts them), in an order that both know.
template <class Visit>
void for_each_overlap(const Subdomain& domain, int axis, const Box& given, const Box& holder, const Box& held,
                      const Visit& visit) {
  // A halo two deep goes twice round an axis of one point.
  const Index turns = is_periodic(domain.problem, axis) ? 2 : 0;
  for (int side = 0; side < 2; ++side) {
    Box slab = held;
    (side == 0 ? slab.end : slab.begin)[axis] = (side == 0 ? holder.begin : holder.end)[axis];
    for (Index turn = -turns; turn <= turns; ++turn) {
      const Index shift = turn * domain.equations.extents[axis];
      const Box from = relative_to(slab, moved({}, axis, shift)).intersection(given);
      if (!from.empty()) visit(side, from, relative_to(from, moved({}, axis, -shift)));
    }
  }
}

/// One for each other rank, whose pieces lie end to end in the buffer from `start(piece)` on.
template <class Start>
std::vector<Message> messages_for(const Subdomain& domain, const std::vector<HaloPiece>& pieces, const Start& start) {
  constexpr Index bytes = sizeof(double);
  std::vector<Message> messages;
  Message next;
  for (std::size_t n = 0; n < pieces.size(); ++n) {
    const Index first = start(pieces[n]);
    if (n == 0 || pieces[n - 1].peer != pieces[n].peer) next = {pieces[n].peer, first * bytes};
    next.run += pieces[n].count * bytes;
    const bool is_last = n + 1 == pieces.size() || pieces[n + 1].peer != next.peer;
    if (is_last && next.peer != domain.ranks.rank()) append_in_pieces(next, domain.options.max_message_bytes, messages);
  }
  return messages;
}

}  // namespace

HaloPieces halo_pieces(const Subdomain& domain, const PointsAlong& held, const PointsAlong& given) {
  const Box& mine = domain.box;
  HaloPieces pieces;
  for (int peer = 0; peer < domain.ranks.size() && !mine.empty(); ++peer) {
    const Box& theirs = domain.boxes[peer];
    for (int axis = 0; axis < domain.problem.dimensions() && !theirs.empty(); ++axis) {
      for_each_overlap(domain, axis, given(theirs, axis), mine, held(mine, axis),
                       [&](int side, const Box& /*from*/, const Box& to) {
                         pieces.incoming.push_back({peer, axis, side, relative_to(to, mine.begin)});
                       });
      for_each_overlap(domain, axis, given(mine, axis), theirs, held(theirs, axis),
                       [&](int side, const Box& from, const Box& /*to*/) {
                         pieces.outgoing.push_back({peer, axis, side, relative_to(from, mine.begin)});
                       });
    }
  }
  return pieces;
}

HaloPieces halo_pieces(const Subdomain& domain) {
  return halo_pieces(
      domain,
      [](const Box& box, int axis) {
        return Box{moved(box.begin, axis, -1), moved(box.end, axis, 1)};
      },
      [](const Box& box, int /*axis*/) { return box; });
}

Halo::Halo(const Subdomain& domain, HaloPieces pieces)
    : pieces_(std::move(pieces)), threads_(domain.options.threads), ranks_(domain.ranks) {
  Index size = 0;
  Index next_wrap = -1;
  const std::vector<Message> sends = messages_for(domain, pieces_.outgoing, [&](const HaloPiece& piece) {
    if (piece.peer == ranks_.rank() && next_wrap < 0) next_wrap = size;
    return std::exchange(size, size + piece.count);
  });
  const std::vector<Message> receives = messages_for(domain, pieces_.incoming, [&](const HaloPiece& piece) {
    Index& next = piece.peer == ranks_.rank() ? next_wrap : size;
    return arrivals_.emplace_back(std::exchange(next, next + piece.count));
  });
  buffer_.resize(size);
  sent_ = traffic_of(sends, ranks_.rank());
  exchange_ = ranks_.plan_exchange(sends, receives);
}

NeighbourLayers::NeighbourLayers(const Subdomain& domain) : halo(domain) {
  for (const HaloPiece& piece : halo.pieces().incoming) {
    const Box points = layer(own_box(domain), piece.axis, 0);
    values_[piece.axis][piece.side].resize(points.count());
    layers_[piece.axis][piece.side] = packed_view(values_[piece.axis][piece.side].data(), points.extents());
  }
}

}  // namespace poisson3d::detail
