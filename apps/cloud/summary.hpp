#pragma once

#include "cloud/model.hpp"
#include "common/document.hpp"

namespace poisson3d::cloud {

/// How far a run has come.
struct Elapsed {
  Index steps = 0;
  double time = 0;
  /// This rank's wall time in the steps, which leaves out planning and files.
  double step_seconds = 0;
};

/// What a run reports at its end. Collective.
template <class T>
app::Record summarise(const app::Process& process, const Case& setup, const Grid& grid, const Patch& patch,
                      const Model<T>& model, const Elapsed& elapsed);

}  // namespace poisson3d::cloud
