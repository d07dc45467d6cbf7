#include "direct/substructuring/across_ranks.hpp"

#include <algorithm>

namespace poisson3d::detail {
namespace {

constexpr auto stage_of_seams = &StageSeconds::modes;

bool is_of_seams(const Sheet& sheet) { return std::ranges::count(sheet.patterns, Pattern::of_seams) > 0; }

}  // namespace

template <class T>
AcrossRanks<T>::AcrossRanks(const Subdomain& domain, const SeamLayout& layout, const SeamLayout::Position& position,
                            const std::array<SplitAxis, 2>& axes, const SimdTarget& target)
    : layout_(layout), position_(position), multiply_(transform_kernels<T>(target).multiply_listed) {
  for (int round = 0; round < seam_rounds; ++round) plan_round(domain, round);
  for (const int stage : {0, seam_rounds}) plan_copies(stage);
  plan_crossings(1, axes[layout.first]);
  plan_crossings(2, axes[1 - layout.first]);
  buffers_ = {Buffer<T>(sizes_[0]), Buffer<T>(sizes_[1])};
}

template <class T>
Index AcrossRanks<T>::start_of(Index sheet, Index copy) const {
  Index entries = copy > 0 ? layout_.sheets[sheet].entries : 0;
  for (Index n = 0; n < sheet; ++n) entries += layout_.sheets[n].entries * (is_of_seams(layout_.sheets[n]) ? 2 : 1);
  return entries * layout_.width;
}

// The parcels for one rank lie side by side, so that one message with no gaps takes them.
template <class T>
void AcrossRanks<T>::plan_round(const Subdomain& domain, int number) {
  constexpr Index bytes = sizeof(T);
  Round& round = rounds_[number];
  std::array<std::vector<Message>, 2> messages;
  for (const int buffer : {0, 1}) {
    std::map<int, std::vector<Parcel>> by_peer;
    for (const Route& route : layout_.routes(number, buffer, position_)) by_peer[route.peer].push_back(route.parcel);
    Index size = 0;
    for (const auto& [peer, parcels] : by_peer) {
      const Index start = size;
      for (const Parcel& parcel : parcels) {
        round.starts[buffer][parcel] = size;
        size += layout_.entries_in(number, parcel) * layout_.width;
      }
      if (peer != domain.ranks.rank()) {
        messages[buffer].push_back({peer, start * bytes, (size - start) * bytes});
      } else {
        (buffer == 0 ? round.kept.from : round.kept.to) = start;
        round.kept.count = size - start;
      }
    }
    sizes_[buffer] = std::max(sizes_[buffer], size);
    // Each rank starts with the one after it, so that they do not all meet at the first.
    std::ranges::rotate(messages[buffer],
                        std::ranges::upper_bound(messages[buffer], domain.ranks.rank(), {}, &Message::peer));
  }
  round.transfer = Transfer(domain.ranks, messages[0], messages[1], domain.options.max_message_bytes);
}

template <class T>
Index AcrossRanks<T>::place_of(int round, int buffer, const Parcel& parcel, Index sheet,
                               const std::array<Index, 2>& copy) const {
  Index entries = 0;
  for (Index n = 0; n <= sheet; ++n) {
    const Sheet& one = layout_.sheets[n];
    const auto [first, end] = layout_.slice_of(one, parcel.slice);
    const auto copies = [&](int d) { return layout_.copies(round, d, one.patterns[d], parcel.owners[d]); };
    entries += (end - first) * (n < sheet ? copies(0) * copies(1) : copy[0] + copy[1]);
  }
  return rounds_[round].starts[buffer].at(parcel) + entries * layout_.width;
}

template <class T>
void AcrossRanks<T>::plan_copies(int stage) {
  const int buffer = stage == 0 ? 0 : 1;
  const int round = stage - buffer;
  for (const Parcel& parcel : layout_.held_at(stage, position_)) {
    for (Index n = 0; n < std::ssize(layout_.sheets); ++n) {
      const Sheet& sheet = layout_.sheets[n];
      const auto [first, end] = layout_.slice_of(sheet, parcel.slice);
      const Index copies = layout_.copies(round, 0, sheet.patterns[0], parcel.owners[0]) *
                           layout_.copies(round, 1, sheet.patterns[1], parcel.owners[1]);
      for (Index copy = 0; copy < copies && first < end; ++copy) {
        copies_[buffer].push_back({start_of(n, copy) + first * layout_.width,
                                   place_of(round, buffer, parcel, n, {copy, 0}), (end - first) * layout_.width});
      }
    }
  }
}

template <class T>
void AcrossRanks<T>::plan_crossings(int stage, const SplitAxis& axis) {
  const int d = stage == 1 ? layout_.first : 1 - layout_.first;
  const Index owners = layout_.boxes[d];
  for (const Pattern pattern : {Pattern::of_even_modes, Pattern::of_odd_modes, Pattern::of_seams}) {
    std::vector<std::vector<double>> rows;
    for (Index owner = 0; owner < owners && layout_.has_seams[d]; ++owner) {
      for (Index copy = 0; copy < layout_.copies(stage, d, pattern, owner); ++copy) {
        rows.push_back(axis.across_boxes(pattern, owner, copy));
      }
    }
    if (rows.empty()) continue;
    matrices_[stage - 1][static_cast<int>(pattern)] = {
        DenseMatrix<T>(std::ssize(rows), std::ssize(rows[0]), [&](Index i, Index k) { return rows[i][k]; }),
        DenseMatrix<T>(std::ssize(rows[0]), std::ssize(rows), [&](Index i, Index k) { return rows[k][i]; })};
  }

  const auto rows_of = [&](int round, Parcel parcel, Index sheet, Index other_copy) {
    std::vector<Index> places;
    for (parcel.owners[d] = 0; parcel.owners[d] < owners; ++parcel.owners[d]) {
      const Index copies = layout_.copies(round, d, layout_.sheets[sheet].patterns[d], parcel.owners[d]);
      for (Index copy = 0; copy < copies; ++copy) {
        places.push_back(place_of(round, stage - round, parcel, sheet, {copy, other_copy}));
      }
    }
    return places;
  };
  for (const Parcel& parcel : layout_.held_at(stage, position_)) {
    for (Index n = 0; n < std::ssize(layout_.sheets) && parcel.owners[d] == 0; ++n) {
      const Sheet& sheet = layout_.sheets[n];
      const auto [first, end] = layout_.slice_of(sheet, parcel.slice);
      const Index others = layout_.copies(stage, 1 - d, sheet.patterns[1 - d], parcel.owners[1 - d]);
      for (Index other = 0; other < others && first < end; ++other) {
        crossings_[stage - 1].push_back({sheet.patterns[d], (end - first) * layout_.width,
                                         rows_of(stage - 1, parcel, n, other), rows_of(stage, parcel, n, other)});
      }
    }
  }
}

template <class T>
void AcrossRanks<T>::cross(int stage, bool forward) const {
  const T* const in = buffers_[forward ? 1 : 0].data();
  T* const out = buffers_[forward ? 0 : 1].data();
  for (const Crossing& crossing : crossings_[stage - 1]) {
    const ListedRows rows{forward ? crossing.boxes : crossing.classes, forward ? crossing.classes : crossing.boxes};
    const DenseMatrix<T>& matrix = matrices_[stage - 1][static_cast<int>(crossing.pattern)][forward ? 0 : 1];
    if (matrix.rows() == 0) {  // No seams cross this direction.
      std::copy_n(in + rows.in[0], crossing.lanes, out + rows.out[0]);
    } else {
      multiply_(matrix.times(in, out, crossing.lanes), rows);
    }
  }
}

template <class T>
void AcrossRanks<T>::to_classes(T* sheets, Stopwatch& watch) const {
  T* const leaving = buffers_[0].data();
  T* const arriving = buffers_[1].data();
  for (const Copy& copy : copies_[0]) std::copy_n(sheets + copy.from, copy.count, leaving + copy.to);
  for (int number = 0; number < seam_rounds; ++number) {
    const Round& round = rounds_[number];
    if (number > 0) cross(number, true);
    std::copy_n(leaving + round.kept.from, round.kept.count, arriving + round.kept.to);
    round.transfer.forward(leaving, arriving, watch, stage_of_seams);
  }
  for (const Copy& copy : copies_[1]) std::copy_n(arriving + copy.to, copy.count, sheets + copy.from);
}

template <class T>
void AcrossRanks<T>::to_boxes(T* sheets, Stopwatch& watch) const {
  T* const leaving = buffers_[1].data();
  T* const arriving = buffers_[0].data();
  for (const Copy& copy : copies_[1]) std::copy_n(sheets + copy.from, copy.count, leaving + copy.to);
  for (int number = seam_rounds - 1; number >= 0; --number) {
    const Round& round = rounds_[number];
    std::copy_n(leaving + round.kept.to, round.kept.count, arriving + round.kept.from);
    round.transfer.start_backward(leaving, arriving, watch, stage_of_seams);
    round.transfer.finish(watch, stage_of_seams);
    if (number > 0) cross(number, false);
  }
  for (const Copy& copy : copies_[0]) std::copy_n(arriving + copy.to, copy.count, sheets + copy.from);
}

template <class T>
Traffic AcrossRanks<T>::sent() const {
  Traffic total;
  for (const Round& round : rounds_) total += round.transfer.both_ways();
  return total;
}

template class AcrossRanks<double>;
template class AcrossRanks<float>;

}  // namespace poisson3d::detail
