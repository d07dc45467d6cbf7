#include "planner/substructuring/layout.hpp"

#include <algorithm>

namespace poisson3d::detail {

void SeamLayout::list_sheets() {
  const auto of_modes = [](Index parity) { return static_cast<Pattern>(parity); };
  sheets.clear();
  for (Index n = 0; n < 4; ++n) {
    const int direction = static_cast<int>(n / 2);
    Sheet& sheet = sheets.emplace_back(Sheet{{of_modes(n % 2), of_modes(n % 2)}, 0});
    sheet.patterns[direction] = Pattern::of_seams;
    if (has_seams[direction]) sheet.entries = modes_with(1 - direction, n % 2) * row_size() / width;
  }
  for (Index n = 0; n < 4 && open_ends > 0; ++n) {
    const Index values = open_ends * modes_with(0, n / 2) * modes_with(1, n % 2);
    sheets.push_back({{of_modes(n / 2), of_modes(n % 2)}, ceil_div(values, width)});
  }
  if (singular) sheets.push_back({{of_modes(0), of_modes(0)}, row_size() / width});
}

SeamLayout::Position SeamLayout::class_of(const Position& position) const {
  const Index number = position[first] + boxes[first] * position[1 - first];
  Position owners;
  owners[first] = number / boxes[1 - first];
  owners[1 - first] = number % boxes[1 - first];
  return owners;
}

Index SeamLayout::copies(int round, int direction, Pattern pattern, Index owner) const {
  if (pattern != Pattern::of_seams) return 1;
  const bool is_class = round > (direction == first ? 0 : 1);
  return !is_class || (owner == 0 && has_extra_seam[direction]) ? 2 : 1;
}

Index SeamLayout::entries_in(int round, const Parcel& parcel) const {
  Index entries = 0;
  for (const Sheet& sheet : sheets) {
    const auto [begin, end] = slice_of(sheet, parcel.slice);
    entries += (end - begin) * copies(round, 0, sheet.patterns[0], parcel.owners[0]) *
               copies(round, 1, sheet.patterns[1], parcel.owners[1]);
  }
  return entries;
}

std::vector<Parcel> SeamLayout::held_at(int stage, const Position& position) const {
  const int second = 1 - first;
  const Index each = slices_a_rank();
  std::vector<Parcel> parcels;
  if (stage == 0 || stage == seam_rounds) {
    for (Index slice = 0; slice < slices(); ++slice)
      parcels.push_back({stage == 0 ? position : class_of(position), slice});
    return parcels;
  }
  // An item is one of the rank's slices, of one owner along the first direction.
  const auto first_item = [&](Index row) { return ceil_div(row * slices(), boxes[second]); };
  const Index end = stage == 1 ? slices() : first_item(position[second] + 1);
  for (Index item = stage == 1 ? 0 : first_item(position[second]); item < end; ++item) {
    Parcel parcel{position, position[first] * each + item % each};
    parcel.owners[first] = item / each;
    if (stage == 1) parcels.push_back(parcel);
    for (parcel.owners[second] = 0; stage == 2 && parcel.owners[second] < boxes[second]; ++parcel.owners[second]) {
      parcels.push_back(parcel);
    }
  }
  if (!std::ranges::is_sorted(parcels)) std::ranges::sort(parcels);
  return parcels;
}

std::vector<Route> SeamLayout::routes(int round, int end, const Position& position) const {
  std::vector<Route> all;
  for (const Parcel& parcel : held_at(round + end, position))
    all.push_back({holder_of(round + 1 - end, parcel), parcel});
  if (!std::ranges::is_sorted(all)) std::ranges::sort(all);
  return all;
}

int SeamLayout::holder_of(int stage, const Parcel& parcel) const {
  const int second = 1 - first;
  const Index each = slices_a_rank();
  Position position = parcel.owners;
  if (stage == 1 || stage == 2) position[first] = parcel.slice / each;
  if (stage == 2) position[second] = (parcel.owners[first] * each + parcel.slice % each) * boxes[second] / slices();
  if (stage == seam_rounds) {
    const Index number = parcel.owners[first] * boxes[second] + parcel.owners[second];
    position[first] = number % boxes[first];
    position[second] = number / boxes[first];
  }
  return rank_at(position);
}

}  // namespace poisson3d::detail
