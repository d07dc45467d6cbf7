#include "labelled/variables/field_index.hpp"

#include <algorithm>

#include "labelled/words.hpp"

namespace poisson3d::labelled {

std::string FieldIndex::label() const {
  std::vector<std::string> parts(indices.size());
  for (std::size_t n = 0; n < parts.size(); ++n) parts[n] = fmt::format("{} index {}", dimensions[n].name, indices[n]);
  return joined(parts);
}

void FieldIndex::advance() {
  for (std::size_t n = indices.size(); n-- > 0;) {
    if (++indices[n] < dimensions[n].length) return;
    indices[n] = 0;
  }
}

Hyperslab field_slab(const DimensionMatch& match, const FieldIndex& field, bool with_neighbours) {
  constexpr Index batch_values = Index{1} << 25;
  const std::vector<Dimension>& dimensions = match.dimensions;
  Hyperslab slab{std::vector<Index>(dimensions.size()), {}};
  for (const Dimension& dimension : dimensions) {
    slab.count.push_back(contains(match.axes, dimension.name) ? dimension.length : 1);
  }
  const auto first_axis = std::ranges::find_if(slab.count, [](Index count) { return count > 1; }) - slab.count.begin();
  Index room = with_neighbours ? batch_values / slab.size() : 1;
  for (std::size_t f = field.indices.size(); f-- > 0;) {
    const auto n = std::ranges::find(dimensions, field.dimensions[f].name, &Dimension::name) - dimensions.begin();
    if (n == std::ssize(dimensions) || dimensions[n].length == 1) continue;
    const Index step = n > first_axis ? std::clamp<Index>(room, 1, dimensions[n].length) : 1;
    room = step == dimensions[n].length ? room / step : 1;
    slab.start[n] = field.indices[f] / step * step;
    slab.count[n] = std::min(step, dimensions[n].length - slab.start[n]);
  }
  return slab;
}

}  // namespace poisson3d::labelled
