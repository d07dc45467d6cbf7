#include "planner/transposing/pipeline.hpp"

#include <algorithm>

#include "parallel/messages.hpp"
#include "planner/transposing/upper_rounds.hpp"
#include "support/entry.hpp"

namespace poisson3d::detail {

Pipeline::Pipeline(const Layout& layout, int rank)
    : stages_(part_count(layout.modes.cuts[along_line])),
      stage_(layout.modes.position_of(rank)[along_line]),
      tiles_(layout.modes.box_of(rank).extent(along_modes)),
      // As large as keeps the idle steps to an eighth, since threads share out a bundle's tiles.
      bundle_size_(std::max<Index>(1, tiles_ / (16 * (stages_ - 1)))),
      bundles_(ceil_div(tiles_, bundle_size_)),
      plane_bytes_(layout.sizes[along_reduction] * entry_bytes) {
  const Index group = layout.modes.position_of(rank)[along_modes];
  if (stage_ > 0) before_ = layout.modes.rank_of({group, 0, stage_ - 1});
  if (stage_ + 1 < stages_) after_ = layout.modes.rank_of({group, 0, stage_ + 1});
}

Index Pipeline::tiles_in_flight() const { return std::min(tiles_, (2 * (stages_ - 1 - stage_) + 1) * bundle_size_); }

Pipeline::Bundle Pipeline::bundle(Index number) const {
  if (number < 0 || number >= bundles_) return {};
  return {number * bundle_size_, std::min(bundle_size_, tiles_ - number * bundle_size_)};
}

std::vector<Message> Pipeline::messages(Index step, std::optional<int> upward_peer,
                                        std::optional<int> downward_peer) const {
  std::vector<Message> all;
  const Index up = eliminated_in(step).count;
  const Index down = substituted_in(step).count;
  if (upward_peer && up > 0) all.push_back({*upward_peer, 0, 2 * up * plane_bytes_});
  if (downward_peer && down > 0) all.push_back({*downward_peer, 2 * bundle_size_ * plane_bytes_, down * plane_bytes_});
  return all;
}

Traffic core_traffic(const Layout& layout, int rank) {
  if (!layout.pipelined() || !layout.modes.includes(rank)) return upper_traffic(layout, rank);
  const Pipeline pipeline(layout, rank);
  Traffic traffic;
  for (Index step = 0; step < pipeline.steps(); ++step) {
    for (const Message& message : pipeline.sends(step))
      traffic += {message.bytes(), piece_count(message, layout.max_message_bytes)};
  }
  return traffic;
}

}  // namespace poisson3d::detail
