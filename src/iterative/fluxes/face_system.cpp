#include "iterative/fluxes/face_system.hpp"

#include "iterative/fluxes/inputs.hpp"
#include "iterative/fluxes/regions.hpp"

namespace poisson3d::detail {

FaceSystem::FaceSystem(SystemContext context, std::shared_ptr<const FaceCoefficients> faces)
    : FluxSystem(std::move(context)),
      faces_(std::move(faces)),
      rows_{grid_,
            *faces_,
            FluxWeights(domain_),
            domain_.problem.dimensions(),
            domain_.problem.lambda,
            domain_.options.simd.empty()} {
  find_unknowns();
  find_pole_row_sizes();
  const Vector nearness = nearness_to_walls();
  // The rows of cut cells may be tiny, but the smoother solves them.
  find_stiff_rows(nearness);
  plan_preconditioner(nearness);
  prepare_to_rebalance();
}

std::unique_ptr<BoxSystem> FaceSystem::in(SystemContext context) const {
  return std::make_unique<FaceSystem>(std::move(context), faces_);
}

void FaceSystem::find_unknowns() {
  const auto is_fluid = [&](const Indices& /*at*/, Index n) { return !faces_->is_solid(n); };
  std::vector<Run> runs;
  domain_.ranks.together([&] {
    runs = grid_.runs(domain_.unknowns, is_fluid, [&](Index n) { return faces_->at(grid_.order()[0], n) != 0; });
    const auto is_solid = [&](const Indices& /*at*/, Index n) { return faces_->is_solid(n); };
    solids_ = Runs(grid_.describe(domain_), grid_.runs(faces_->has_walls() ? domain_.unknowns : Box{}, is_solid));
    poles_ = Poles(domain_, grid_, domain_.unknowns, is_fluid);
  });
  has_given_values_ = on_any_rank(domain_, faces_->walls() == Walls::given_values && solids_.points() > 0);

  regions_ = find_regions(domain_, grid_, *faces_, runs);
  Runs unknowns;
  domain_.ranks.together(
      [&] { unknowns = Runs(grid_.describe(domain_), std::move(runs), std::max<Index>(1, std::ssize(regions_))); });
  std::vector<double> volumes = singular_volumes(unknowns);
  set_unknowns(std::move(unknowns), std::move(volumes));
}

void FaceSystem::find_pole_row_sizes() {
  pole_row_sizes_ = poles_.means([&](const Run& run) {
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
      const Indices at = unknowns().place(run, i);
      if (at[0] == row) sizes[i] = pole_row_sizes_[poles_.group(pole.side, at)];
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
  unknowns.integrate(volumes, [](const Run& /*run*/, Index /*i*/) { return 1.0; });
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
  });
}

void FaceSystem::strengthen() {
  coarse_.emplace(domain_, grid_, rows_, unknowns());
  domain_.ranks.together([&] { coarse_sum_ = grid_.allocate(); });
  inexact_rows_.reset();
  prepare_to_rebalance();
}

void FaceSystem::apply(Vector& u, Vector& result) {
  grid_.exchange(u);
  unknowns().each([&](const Run& run) { rows_.apply(run, u, &result[run.offset]); });
  poles_.join(result);
}

template <class Real>
double FaceSystem::multiply(WorkArray<Real>& u, WorkArray<Real>& result, const Runs& rows) {
  grid_.exchange(u);
  const double dot = rows.sum([&](const Run& run, Sum& total) {
    rows_.apply(run, u, &result[run.offset]);
    total.add(run.length, [volume = rows.volumes(run), a = &u[run.offset], b = &result[run.offset]](Index i) {
      return volume(i) * (double{a[i]} * b[i]);
    });
  });
  poles_.join(result);
  return dot;
}

template double FaceSystem::multiply(Vector&, Vector&, const Runs&);
template double FaceSystem::multiply(SingleVector&, SingleVector&, const Runs&);

/// z = M^-1 r, for the M of KScaling. r may be z.
template <class Real>
void FaceSystem::solve_box(WorkArray<Real>& r, WorkArray<Real>& z) {
  const auto gain = static_cast<Real>(1 / scaling_->typical_k);
  const float* const inverse = scaling_->inverse.data();
  Real* const values = z.data();
  if (inverse != nullptr || &r == &z) solids_.each_offset([=](Index n) { values[n] = 0; });
  if (inverse == nullptr) {
    solve_directly(r, z);
    // Only the smoother and the coarse space mind the scale.
    if (smoother_ && gain != 1) unknowns().each_offset([=](Index n) { values[n] *= gain; });
    return;
  }
  unknowns().each_offset([=, from = r.data()](Index n) { values[n] = from[n] * inverse[n]; });
  solve_directly(z, z);
  unknowns().each_offset([=](Index n) { values[n] *= gain * inverse[n]; });
}

//   t = Q r,   t += M^-1 (r - A t),   z = t + Q (r - A t)
//
// That is symmetric and definite however roughly the coarse equations are solved, which deflation is not.
void FaceSystem::solve_box_and_coarse_space(Vector& r, Vector& z) {
  Vector& t = coarse_sum_;
  const auto residual = [&](const Run& run, double* line) {
    rows_.apply(run, t, line);
    Runs::along({.length = run.length}, [line, from = &r[run.offset]](Index i) { line[i] = from[i] - line[i]; });
    return line;
  };
  const auto write = [&](const auto& of_run) {
    unknowns().each([&](const Run& run) {
      double* const line = &z[run.offset];
      if (const double* found = of_run(run, line); found != line) std::copy_n(found, run.length, line);
    });
    poles_.join(z);
  };
  // `sum` is t, or z while that equals t.
  const auto add_coarse = [&](const auto& of_run, Vector& sum) {
    if (domain_.equations.shared.empty()) return coarse_->add(unknowns(), of_run, sum);
    write(of_run);
    coarse_->add(
        unknowns(), [&](const Run& run, double* /*buffer*/) { return &z[run.offset]; }, t);
    poles_.join(t);
    unknowns().copy(t, z);
  };
  unknowns().fill(t, 0);
  add_coarse([&](const Run& run, double* /*buffer*/) { return &r[run.offset]; }, t);
  grid_.exchange(t);
  write(residual);
  solve_box(z, z);
  unknowns().each_offset([sum = t.data(), values = z.data()](Index n) { values[n] = sum[n] += values[n]; });
  grid_.exchange(t);
  add_coarse(residual, z);
}

void FaceSystem::precondition(Vector& r, Vector& z) {
  if (smoother_) smoother_->before(r);
  coarse_ ? solve_box_and_coarse_space(r, z) : solve_box(r, z);
  if (smoother_) smoother_->after(r, z);
}

void FaceSystem::precondition(SingleVector& r, SingleVector& z) {
  if (smoother_) smoother_->before(r);
  solve_box(r, z);
  if (smoother_) smoother_->after(r, z);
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
    subtract_given_values(rhs, faces, work, [&](Vector& u, Vector& result) { apply(u, result); });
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
    if (k != 0 && !faces_->is_solid(n)) b[n] -= term * rows_.weights.across(at, axis) * k * g.on_line(at, axis);
  });
}

Index FaceSystem::bytes() const {
  return faces_->bytes() + unknowns().bytes() + solids_.bytes() + scaling_->inverse.bytes() +
         (smoother_ ? smoother_->bytes() : 0) + (inexact_rows_ ? inexact_rows_->bytes() : 0) +
         (coarse_ ? coarse_->bytes() + coarse_sum_.bytes() : 0);
}

}  // namespace poisson3d::detail
