#include "iterative/fluxes/face_system.hpp"

#include "iterative/fluxes/inputs.hpp"
#include "iterative/fluxes/regions.hpp"

namespace poisson3d::detail {

FaceSystem::FaceSystem(SystemContext context, std::shared_ptr<const FaceCoefficients> faces)
    : FluxSystem(std::move(context)),
      faces_(std::move(faces)),
      rows_{grid_, *faces_, FluxWeights(domain_), domain_.problem.dimensions(), domain_.problem.lambda} {
  find_unknowns();
  find_pole_row_sizes();
  const Vector nearness = find_nearness_to_walls(domain_, grid_, rows_, unknowns());
  // The rows of cut cells may be tiny, but the smoother solves them.
  find_stiff_rows(nearness);
  plan_preconditioner(nearness);
}

std::unique_ptr<BoxSystem> FaceSystem::in(SystemContext context) const {
  return std::make_unique<FaceSystem>(std::move(context), faces_);
}

void FaceSystem::find_unknowns() {
  const auto is_fluid = [&](const Indices& /*at*/, Index n) { return !faces_->is_solid(n); };
  std::vector<Run> runs;
  domain_.ranks.together([&] {
    runs = runs_where(
        domain_.unknowns, grid_.order(), [&](const Indices& at) { return grid_.offset(at); }, is_fluid,
        [&, along = grid_.order()[0]](Index n) { return faces_->at(along, n) != 0; });
    const auto is_solid = [&](const Indices& /*at*/, Index n) { return faces_->is_solid(n); };
    solids_ = Runs(grid_.describe(domain_), grid_.runs(faces_->has_walls() ? domain_.unknowns : Box{}, is_solid));
    std::vector<Run> copies;
    for (const SharedPoint& pole : domain_.equations.shared) {
      for (Run run :
           grid_.runs(is_at_end(domain_, 0, pole.side) ? end_layer(domain_, 0, pole.side) : Box{}, is_fluid)) {
        run.group = pole.side;
        copies.push_back(run);
      }
    }
    poles_ = Runs(grid_.describe(domain_), std::move(copies), 2);
  });
  double given = faces_->walls() == Walls::given_values ? static_cast<double>(solids_.points()) : 0;
  domain_.ranks.max({&given, 1});
  has_given_values_ = given > 0;

  regions_ = find_regions(domain_, grid_, *faces_, runs);
  Runs unknowns;
  domain_.ranks.together(
      [&] { unknowns = Runs(grid_.describe(domain_), std::move(runs), std::max<Index>(1, std::ssize(regions_))); });
  std::vector<double> volumes = singular_volumes(unknowns);
  set_unknowns(std::move(unknowns), std::move(volumes));
}

/// By side, the mean over a pole's copies. of_run(run) gives a run's values, as something to index.
template <class OfRun>
std::array<double, 2> FaceSystem::pole_means(const OfRun& of_run) const {
  std::array<double, 2> means{};
  const AxisStencil& longitude = domain_.equations.axes[1];
  poles_.sum_by_group(means, [&](const Run& run, Sum& total) {
    const auto values = of_run(run);
    total.add(run.length,
              [&](Index i) { return longitude.volume[domain_.row(1, poles_.place(run, i)[1])] * values[i]; });
  });
  return means;
}

void FaceSystem::find_pole_row_sizes() {
  if (domain_.equations.shared.empty()) return;
  pole_row_sizes_ = pole_means([&](const Run& run) {
    std::array<double, Run::longest> sizes;
    rows_.sizes(run, sizes.data());
    return sizes;
  });
}

// A copy of a pole node beside land would seem to have hardly any equation.
void FaceSystem::row_sizes(const Run& run, double* sizes) const {
  rows_.sizes(run, sizes);
  for (const SharedPoint& pole : domain_.equations.shared) {
    const Index row = pole.side * (domain_.equations.extents[0] - 1) - domain_.box.begin[0];
    for (Index i = 0; i < run.length; ++i) {
      if (unknowns().place(run, i)[0] == row) sizes[i] = pole_row_sizes_[pole.side];
    }
  }
}

// A region is singular unless it has a lambda, or an open face to a value that is given.
std::vector<double> FaceSystem::singular_volumes(const Runs& unknowns) {
  std::vector<double> volumes(unknowns.groups());
  if (rows_.lambda != 0 || regions_.empty() || (!faces_->has_walls() && !domain_.equations.singular())) return volumes;
  const Box inside = relative_to(domain_.equations.unknowns(), domain_.box.begin);
  const bool may_be_anchored = has_given_values_ || !domain_.equations.singular();
  std::vector<double> anchors(unknowns.groups());
  unknowns.sum_by_group(anchors, [&](const Run& run, Sum& total) {
    bool anchored = false;
    for (Index i = 0; i < run.length && !anchored && may_be_anchored; ++i) {
      const Indices at = unknowns.place(run, i);
      rows_.for_each_face(at, run.offset + i, [&](int face, Index beyond, double weight, double k) {
        const int axis = face / 2;
        const bool at_end = !is_periodic(domain_.problem, axis) &&
                            at[axis] == (face % 2 == 0 ? inside.begin[axis] : inside.end[axis] - 1);
        anchored |= weight != 0 && k != 0 && (at_end || faces_->is_solid(beyond));
      });
    }
    total.add(1, [&](Index /*i*/) { return anchored ? 1.0 : 0.0; });
  });
  unknowns.sum_by_group(volumes, [&](const Run& run, Sum& total) { total.add(run.length, unknowns.volumes(run)); });
  for (std::size_t n = 0; n < regions_.size(); ++n) {
    regions_[n].singular = anchors[n] == 0;
    if (anchors[n] != 0) volumes[n] = 0;
  }
  return volumes;
}

void FaceSystem::plan_preconditioner(const Vector& nearness) {
  scaling_.emplace(domain_, grid_, rows_, unknowns(), nearness);
  // Given values take away the longest waves, which the box has. This is the order of their eigenvalue.
  const double shift = has_given_values_ ? 10 / std::pow(longest_side(domain_.problem), 2) : 0;
  const bool is_exact_elsewhere =
      !faces_->has_k() && rows_.lambda <= 0 && shift == 0 && domain_.equations.shared.empty();
  domain_.ranks.together([&] {
    direct_problem_ = problem_in_double(domain_, is_solved_directly() ? rows_.lambda : scaling_->direct_lambda - shift);
    imbalances_.resize(unknowns().groups());
    if (!nearness.empty()) smoother_.emplace(domain_, grid_, rows_, unknowns(), nearness);
  });
  if (!nearness.empty() && is_exact_elsewhere) find_inexact_rows(nearness);
  fit_.contrast = faces_->contrast();
  if (nearness.empty()) fit_.known_gain = scaling_->inverse.empty() ? 1 / scaling_->typical_k : 1;
}

void FaceSystem::find_inexact_rows(const Vector& nearness) {
  domain_.ranks.together([&] {
    std::vector<Run> runs;
    for (const Run& run : unknowns().list()) {
      for (Index i = 0, n = run.offset; i < run.length; ++i, ++n) {
        if (nearness[n] == 0) continue;
        if (i == 0 || nearness[n - 1] == 0) runs.push_back({n, unknowns().place(run, i), 0, run.group});
        ++runs.back().length;
      }
    }
    inexact_rows_.emplace(grid_.describe(domain_), std::move(runs), unknowns().groups());
    inexact_volumes_.resize(unknowns().groups());
  });
  inexact_rows_->sum_by_group(inexact_volumes_,
                              [&](const Run& run, Sum& total) { total.add(run.length, unknowns().volumes(run)); });
}

void FaceSystem::rebalance(Vector& r) {
  // The direct solver itself ignores the mean of a single region.
  if (!singular() || unknowns().groups() == 1) return;
  if (!inexact_rows_) return make_solvable(r, imbalances_);
  inexact_rows_->sum_by_group(imbalances_, [&](const Run& run, Sum& total) {
    total.add(run.length, [&, volume = unknowns().volumes(run)](Index i) { return volume(i) * r[run.offset + i]; });
  });
  inexact_rows_->each([&](const Run& run) {
    const double constant = singular(run.group) ? imbalances_[run.group] / inexact_volumes_[run.group] : 0;
    Runs::along(run, [constant, values = r.data()](Index n) { values[n] -= constant; });
  });
}

void FaceSystem::apply(Vector& u, Vector& result) {
  grid_.exchange(u);
  unknowns().each([&](const Run& run) { rows_.apply(run, u, result); });
  join_copies(result);
}

double FaceSystem::apply_and_dot(Vector& u, Vector& result, const Runs& rows) {
  grid_.exchange(u);
  const double dot = rows.sum([&](const Run& run, Sum& total) {
    rows_.apply(run, u, result);
    total.add(run.length, [volume = rows.volumes(run), a = &u[run.offset], b = &result[run.offset]](Index i) {
      return volume(i) * (a[i] * b[i]);
    });
  });
  join_copies(result);
  return dot;
}

void FaceSystem::precondition(Vector& r, Vector& z) {
  const double gain = 1 / scaling_->typical_k;
  const float* inverse = scaling_->inverse.data();
  if (smoother_) smoother_->before(r);
  if (scaling_->inverse.empty()) {
    solve_directly(r, z);
    // Only the smoother minds the scale.
    if (smoother_ && gain != 1) unknowns().copy(z, z, gain);
  } else {
    unknowns().each_offset([inverse, from = r.data(), to = z.data()](Index n) { to[n] = from[n] * inverse[n]; });
    solids_.fill(z, 0);
    solve_directly(z, z);
    unknowns().each_offset([inverse, gain, values = z.data()](Index n) { values[n] *= gain * inverse[n]; });
  }
  if (smoother_) smoother_->after(r, z);
}

/// A pole node has one equation, the mean over its copies.
void FaceSystem::join_copies(Vector& values) const {
  if (domain_.equations.shared.empty()) return;
  const std::array means = pole_means([&](const Run& run) { return &values[run.offset]; });
  poles_.each([&](const Run& run) { std::fill_n(&values[run.offset], run.length, means[run.group]); });
}

void FaceSystem::load_right_side(const AnyView& rhs, const AnyFaces& faces, WorkVectors& work) {
  rhs.read(unknowns(), work.residual);
  for (int axis = 0; axis < rows_.axes; ++axis) {
    const Axis::Definition& given = domain_.problem.axes[axis].definition();
    for (int side = 0; side < 2; ++side) {
      const bool stored = given.points == Points::nodes && given.ends[side] == Boundary::dirichlet;
      if (!stored && faces[side][axis].given()) subtract_face(axis, side, faces[side][axis], work.residual);
    }
  }
  if (has_given_values_ || domain_.equations.unknowns() != domain_.problem.box()) {
    subtract_given_values(rhs, faces, work);
  }
  join_copies(work.residual);
}

void FaceSystem::subtract_face(int axis, int side, const AnyView& g, Vector& b) const {
  const AxisStencil& stencil = domain_.equations.axes[axis];
  const Index row = side * (stencil.size() - 1);
  const double term = stencil.face_term[side] / stencil.row_scale[row];
  const Box end = layer(domain_.equations.unknowns(), axis, stencil.first + row);
  for_each_point(domain_.local(end), [&](const Indices& at) {
    const Index n = grid_.offset(at);
    const double k = faces_->at(axis, n + side * grid_.stride(axis));
    Indices on_face = at;
    on_face[axis] = 0;
    if (k != 0 && !faces_->is_solid(n)) b[n] -= term * rows_.weights.across(at, axis) * k * g[on_face];
  });
}

// A Dirichlet node or a solid may be on another rank than the equation that holds its value, so A is applied to them.
void FaceSystem::subtract_given_values(const AnyView& rhs, const AnyFaces& faces, WorkVectors& work) {
  Vector& values = work.operand;
  const auto write_nodes = [&](const AnyFaces& data) {
    domain_.for_each_dirichlet_layer([&](int axis, int side, const Box& nodes) {
      for_each_point(nodes, [&](const Indices& at) {
        Indices on_face = at;
        on_face[axis] = 0;
        values[grid_.offset(at)] = data[side][axis].given() ? data[side][axis][on_face] : 0;
      });
    });
  };
  unknowns().fill(values, 0);
  write_nodes(faces);
  if (has_given_values_) rhs.read(solids_, values);
  const bool finite = !has_given_values_ || std::isfinite(solids_.largest(values));
  apply(values, work.product);
  write_nodes({});
  solids_.fill(values, 0);
  if (!finite) fail(ErrorCode::not_finite, "there is a NaN or an infinity in the values given at solid points");
  unknowns().add(work.product, work.residual, -1);
}

Index FaceSystem::bytes() const {
  return faces_->bytes() + unknowns().bytes() + solids_.bytes() + scaling_->inverse.bytes() +
         (smoother_ ? smoother_->bytes() : 0) + (inexact_rows_ ? inexact_rows_->bytes() : 0);
}

}  // namespace poisson3d::detail
