#pragma once

#include <vector>

#include "planner/request.hpp"
#include "planner/transposing/layout.hpp"
#include "planner/transposing/pencils.hpp"

namespace poisson3d::detail {

/// A way to arrange the busy ranks: groups of modes, and the cuts of the reduction axis or of the lines.
struct Arrangement {
  Index mode_groups;
  Cuts cuts;
  bool pipelined = false;
};

/// For a layout whose algorithm and sizes are set.
std::vector<Arrangement> arrangements(const Layout& layout, const Discretisation& equations, const Pencils& pencils,
                                      Search search);

/// Sets the rest of such a layout: who solves what, and the slices in which it travels.
void arrange(const Arrangement& arrangement, const Pencils& pencils, Layout& layout);

}  // namespace poisson3d::detail
