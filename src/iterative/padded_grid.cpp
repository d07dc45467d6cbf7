#include "iterative/padded_grid.hpp"

#include <algorithm>

namespace poisson3d::detail {

GhostExchange::GhostExchange(const Subdomain& domain, const HaloPieces& pieces,
                             const std::function<Index(const Indices&)>& offset)
    : ranks_(domain.ranks) {
  const auto list = [&](const std::vector<HaloPiece>& side, std::vector<Index>& own, std::vector<Index>& others) {
    return halo_messages(domain, side, [&](const HaloPiece& piece) {
      std::vector<Index>& offsets = piece.peer == ranks_.rank() ? own : others;
      const Index before = std::ssize(offsets);
      for_each_point(piece.points, [&](const Indices& at) {
        if (const Index n = offset(at); n >= 0) offsets.push_back(n);
      });
      return std::ssize(offsets) - before;
    });
  };
  const std::vector<Message> sends = list(pieces.outgoing, own_sources_, sent_);
  const std::vector<Message> receives = list(pieces.incoming, own_targets_, received_);
  send_buffer_.resize(sent_.size());
  receive_buffer_.resize(received_.size());
  exchange_ = ranks_.plan_exchange(sends, receives);
  constexpr std::size_t least_parallel_points = 16384;
  threads_ = own_sources_.size() + sent_.size() < least_parallel_points ? 1 : domain.options.threads;
}

void GhostExchange::operator()(Vector& array) {
  double* values = array.data();
  const auto share = [&](const std::vector<Index>& list, const auto& copy) {
    if (list.empty()) return;
    in_team(threads_, Denormals::kept, [&, count = std::ssize(list)](int thread, int team) {
      for (Index n = count * thread / team, end = count * (thread + 1) / team; n < end; ++n) copy(n);
    });
  };
  share(sent_, [&](Index n) { send_buffer_[n] = values[sent_[n]]; });
  if (exchange_) exchange_->forward(send_buffer_.data(), receive_buffer_.data());
  share(received_, [&](Index n) { values[received_[n]] = receive_buffer_[n]; });
  share(own_sources_, [&](Index n) { values[own_targets_[n]] = values[own_sources_[n]]; });
}

Index GhostExchange::bytes() const {
  return 2 * Index{sizeof(Index)} * (std::ssize(own_sources_) + std::ssize(sent_) + std::ssize(received_));
}

PaddedGrid::PaddedGrid(const Subdomain& domain)
    : extents_(domain.box.extents()), threads_(domain.options.threads), pieces_(halo_pieces(domain)) {
  const int contiguous_axis = domain.options.contiguous_axis;
  if (contiguous_axis < domain.problem.dimensions()) std::swap(order_[0], order_.at(contiguous_axis));
  for (const int axis : order_) {
    if (axis >= domain.problem.dimensions()) continue;
    strides_[axis] = size_;
    origin_ += size_;
    size_ *= extents_[axis] + 2;
  }
  exchange_ = GhostExchange(domain, pieces_, [this](const Indices& at) { return offset(at); });
}

std::vector<Run> PaddedGrid::runs(const Box& part) const {
  return runs(part, [](const Indices& /*at*/, Index /*offset*/) { return true; });
}

Runs::Grid PaddedGrid::describe(const Subdomain& domain) const {
  Runs::Grid grid{domain.ranks, threads_,         domain.options.reproducible, order_[0],
                  {},           domain.box.begin, domain.equations.extents};
  for (int axis = 0; axis < 3; ++axis) {
    grid.volumes[axis].resize(extents_[axis]);
    for (Index i = domain.unknowns.begin[axis]; i < domain.unknowns.end[axis] && !domain.unknowns.empty(); ++i) {
      grid.volumes[axis][i] = domain.equations.axes[axis].volume[domain.row(axis, i)];
    }
  }
  return grid;
}

}  // namespace poisson3d::detail
