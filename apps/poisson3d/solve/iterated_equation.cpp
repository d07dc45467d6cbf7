#include "poisson3d/general.hpp"
#include "poisson3d/variable.hpp"
#include "solve/equation.hpp"

namespace poisson3d::app {
namespace {

Report record(const IterationReport& outcome, Job& job) {
  Summary::Iterated& worst = *job.summary.iterated;
  worst.iterations = std::max(worst.iterations, outcome.iterations);
  worst.residual = std::max(worst.residual, outcome.residual);
  worst.absolute_residual = std::max(worst.absolute_residual, outcome.absolute_residual);
  worst.converged = worst.converged && outcome.converged;
  if (!outcome.converged && job.file.iteration.fixed_iterations == 0) {
    job.summary.warn("the iteration did not reach its tolerance, and its last iterate is kept");
  }
  Report report;
  report.perturbation = outcome.perturbation;
  return report;
}

/// div(k grad u) + lambda u = f, around solids and over terrain.
template <class T>
class VariableEquation final : public Equation<T> {
 public:
  VariableEquation(Job& job, const SolidPoints<T>& solids) : job_(job), solids_(solids) {
    job.summary.iterated = {"conjugate-gradients"};
    job.process.together([&] {
      boundary_.emplace(job.boundary_fields<T>());
      open(job.file.k, k_);
      if (job.file.terrain) open(job.file.terrain->density, density_);
    });
  }

  void read(const FieldIndex& field) override {
    job_.process.together([&] {
      boundary_->read(field);
      const auto is_needed = [&](const Indices& at) { return !solids_.is_void(at); };
      if (k_.reader && needs_setting()) k_.reader->read(field, job_.box, k_.values.view(), 1, is_needed);
      if (density_.reader && needs_terrain()) density_.reader->read(field, job_.box, density_.values.view());
    });
  }

  void plan(View<const T> /*rhs*/) override {
    const bool has_medium = (job_.file.k || job_.file.solid) && needs_setting();
    const bool has_terrain = job_.ground && needs_terrain();
    if (!solver_) {
      solver_.emplace(job_.file.problem, job_.process.distribute(job_.box), job_.options);
      solver_->remember_solutions(job_.file.remembered_solutions);
      job_.summary.threads = solver_->info().threads;
    }
    if (has_terrain) set_terrain();
    if (!has_medium) return;
    Medium<T> medium;
    medium.k = k_.values.view();
    medium.solid = solids_.mask();
    medium.walls = job_.file.solid && job_.file.solid->value ? Walls::given_values : Walls::no_flux;
    solver_->set_medium(medium);
  }

  Report solve(View<const T> rhs, View<T> solution) override {
    return record(solver_->solve(rhs, solution, boundary_->data(), job_.file.iteration), job_);
  }

  FreeConstants<T> check(View<const T> /*rhs*/, View<const T> /*solution*/, const Report& /*report*/) override {
    FreeConstants<T> constants;
    for (const Region& region : solver_->regions()) constants.singular.push_back(region.singular);
    if (job_.file.solid) job_.summary.iterated->regions = solver_->regions();
    if (constants.singular.empty()) constants.singular = {false};
    if (constants.singular.size() > 1 && job_.file.exact) {
      labels_ = Field<T>(job_.box.extents());
      solver_->label_regions(labels_.view());
      constants.regions = labels_.view();
    }
    return constants;
  }

  [[nodiscard]] BoundaryData<T> boundary_data() const override { return boundary_->data(); }

 private:
  /// Both members are empty if the problem has none.
  struct Coefficient {
    std::optional<FieldReader> reader;
    Field<T> values;

    [[nodiscard]] bool varies() const { return reader && reader->varies(); }
  };

  void open(const std::optional<Source>& source, Coefficient& coefficient) {
    if (!source) return;
    coefficient.reader = job_.open(*source, job_.file.problem.box());
    coefficient.values = Field<T>(job_.box.extents());
  }

  [[nodiscard]] bool needs_setting() const { return !solver_ || solids_.varies() || k_.varies(); }
  [[nodiscard]] bool needs_terrain() const { return !solver_ || density_.varies(); }

  void set_terrain() {
    const View<const double> given = job_.ground->height.view();
    Field<T> height(given.extents);
    detail::copy_view(given, height.view());
    Terrain<T> terrain;
    terrain.height = height.view();
    terrain.density = density_.values.view();
    solver_->set_terrain(terrain);
  }

  Job& job_;
  const SolidPoints<T>& solids_;
  std::optional<BoundaryFields<T>> boundary_;
  Coefficient k_;
  /// Over terrain.
  Coefficient density_;
  Field<T> labels_;
  std::optional<VariableSolver<T>> solver_;
};

/// The general 2-D equation, which the root solves alone.
template <class T>
class PlaneEquation final : public Equation<T> {
 public:
  explicit PlaneEquation(Job& job) : job_(job) {
    job.summary.iterated = {"gmres"};
    if (job.process.size() > 1) job.summary.warn("the general equation is solved by one rank; the others are idle");
    job.process.on_root([&] { describe(*job.file.general); });
  }

  void read(const FieldIndex& field) override {
    job_.process.on_root([&] {
      for (Input& input : inputs_) {
        if (!solver_ || input.reader.varies()) input.reader.read(field, input.box, input.values.view(), input.factor);
      }
    });
  }

  void plan(View<const T> rhs) override {
    problem_.psi = rhs;
    job_.process.on_root([&] {
      if (solver_) return solver_->update(problem_);
      solver_.emplace(problem_, job_.options);
    });
  }

  Report solve(View<const T> /*rhs*/, View<T> solution) override {
    Report report;
    job_.process.on_root([&] { report = record(solver_->solve(solution, job_.file.iteration), job_); });
    return report;
  }

  FreeConstants<T> check(View<const T> /*rhs*/, View<const T> /*solution*/, const Report& /*report*/) override {
    bool singular = false;
    std::vector<std::string>& findings = job_.summary.iterated->findings;
    for (const Diagnostic& diagnostic : solver_ ? solver_->system().diagnostics : std::vector<Diagnostic>()) {
      singular = singular || diagnostic.finding == Finding::singular;
      if (std::ranges::count(findings, name(diagnostic.finding)) > 0) continue;
      findings.emplace_back(name(diagnostic.finding));
      job_.summary.warn(diagnostic.message);
    }
    return {{job_.process.max(singular)}};
  }

 private:
  struct Input {
    FieldReader reader;
    Box box;
    double factor;
    Field<double> values;
  };

  Coefficient coefficient(const Source& source, Face face = {}, double factor = 1) {
    if (const auto* constant = std::get_if<double>(&source.origin)) return factor * *constant;
    const Box box = face.axis < 0 ? job_.box : face.flatten(job_.box);
    const Box needed = face.axis < 0 ? unknowns(job_.file.grid) : box;
    inputs_.push_back({job_.open(source, needed, face), box, factor, Field<double>(box.extents())});
    return inputs_.back().values.view();
  }

  void describe(const GeneralEquation& equation) {
    GeneralProblem& problem = problem_;
    const std::array terms{&problem.alpha, &problem.beta,    &problem.gamma,
                           &problem.delta, &problem.epsilon, &problem.phi};
    for (std::size_t n = 0; n < terms.size(); ++n) *terms.at(n) = coefficient(equation.coefficients.at(n));
    problem.scheme = equation.scheme;
    for (int axis = 0; axis < 2; ++axis) {
      const Axis::Definition& given = job_.file.grid[axis].axis.definition();
      problem.intervals.at(axis) = given.intervals;
      (axis == 0 ? problem.x_range : problem.y_range) = given.range;
      for (int side = 0; side < 2; ++side) {
        const auto& [abc, factor] = equation.edges.at(axis).at(side);
        const Face face{axis, side};
        (side == 0 ? problem.lower : problem.upper).at(axis) = {coefficient(abc[0], face), coefficient(abc[1], face),
                                                                coefficient(abc[2], face, factor)};
      }
    }
  }

  Job& job_;
  GeneralProblem problem_;
  std::vector<Input> inputs_;
  std::optional<GeneralSolver<T>> solver_;
};

}  // namespace

template <class T>
std::unique_ptr<Equation<T>> iterated_equation(Job& job, const SolidPoints<T>& solids) {
  if (job.file.general) return std::make_unique<PlaneEquation<T>>(job);
  return std::make_unique<VariableEquation<T>>(job, solids);
}

template std::unique_ptr<Equation<double>> iterated_equation(Job&, const SolidPoints<double>&);
template std::unique_ptr<Equation<float>> iterated_equation(Job&, const SolidPoints<float>&);

}  // namespace poisson3d::app
