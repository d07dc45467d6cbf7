#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

#include "domain/options.hpp"
#include "domain/view_checks.hpp"
#include "iterative/general_2d/assembly.hpp"
#include "iterative/general_2d/separable_preconditioner.hpp"
#include "iterative/iteration.hpp"
#include "iterative/krylov/gmres.hpp"
#include "poisson3d/general.hpp"

namespace poisson3d {

using namespace detail;

namespace {

struct Prescribed {
  Index index;
  double value;
};

/// A problem's difference equations, and what the iteration needs to know of them.
struct Assembled {
  explicit Assembled(const Samples& samples) : system(assemble_samples(samples)) {
    singular = std::ranges::count(system.diagnostics, Finding::singular, &Diagnostic::finding) > 0;
    for_each_point(samples.nodes(), [&](const Indices& node) {
      if (const std::optional value = samples.prescribed(node)) dirichlet.push_back({samples.index(node), *value});
    });
  }

  [[nodiscard]] bool has_matrix_of(const Assembled& other) const {
    return system.extents == other.system.extents && singular == other.singular &&
           std::ranges::equal(dirichlet, other.dirichlet, {}, &Prescribed::index, &Prescribed::index) &&
           system.diagonals == other.system.diagonals;
  }

  SevenPointSystem system;
  bool singular = false;
  std::vector<Prescribed> dirichlet;
};

/// The factor on each row, or nothing if all are 1. Rows over 1000 times the size of the least are scaled down to that.
/// Otherwise a few, as at a Robin edge with a huge a, would make up |b|, and the others could stay unsolved.
std::vector<double> row_weights(const Assembled& equations) {
  constexpr double ordinary_range = 1000;
  std::vector<double> weights(equations.system.rhs.size());
  for (const auto& diagonal : equations.system.diagonals) {
    for (std::size_t n = 0; n < weights.size(); ++n) weights[n] += std::abs(diagonal[n]);
  }
  for (const auto& [n, value] : equations.dirichlet) weights[n] = 0;
  double stiff = std::numeric_limits<double>::infinity();
  for (const double size : weights) stiff = size > 0 ? std::min(stiff, ordinary_range * size) : stiff;
  for (double& value : weights) value = value > stiff ? stiff / value : 1;
  return std::ranges::min(weights) < 1 ? weights : std::vector<double>();
}

/// The nodes that are not prescribed, with the volumes of the trapezoidal rule.
Runs unknown_nodes(const Samples& samples, const Options& options) {
  Runs::Grid grid{{}, options.threads, false, 0, {{{}, {}, {1}}}, {}, samples.extents};
  for (int axis = 0; axis < 2; ++axis) {
    std::vector<double>& volumes = grid.volumes[axis];
    volumes.assign(samples.extents[axis], 1 / static_cast<double>(samples.extents[axis] - 1));
    volumes.front() = volumes.back() = volumes[0] / 2;
  }
  const auto offset = [&](const Indices& node) { return samples.index(node); };
  const auto is_unknown = [&](const Indices& node, Index /*n*/) { return !samples.prescribed(node); };
  return {std::move(grid), runs_where(samples.nodes(), {0, 1, 2}, offset, is_unknown)};
}

/// The seven-point equations with their row_weights. It is kept for as long as the matrix stays the same.
class GeneralSystem final : public LinearSystem {
 public:
  /// `held` must come to hold the equations before the first solve. Later ones there may have other data.
  GeneralSystem(const Samples& samples, const Assembled& equations, const Assembled& held, const Options& options)
      : held_(held),
        matrix_(held.system),
        preconditioner_(SeparableFit(samples), options),
        weights_(row_weights(equations)),
        unweighted_(weights_.size()) {
    set_unknowns(unknown_nodes(samples, options), {equations.singular ? 1.0 : 0.0});
    if (weights_.empty()) return;
    group_means({&mean_squared_weight_, 1}, [&](const Run& run, Index i) { return std::pow(weight(run, i), 2); });
  }

  void apply(Vector& u, Vector& result) override { multiply(u, result, std::multiplies<>()); }

  void precondition(Vector& r, Vector& z) override {
    const auto count = static_cast<std::size_t>(r.size());
    if (!weights_.empty()) unknowns().each_offset([&](Index n) { unweighted_[n] = r[n] / weights_[n]; });
    preconditioner_.apply({weights_.empty() ? r.data() : unweighted_.data(), count}, {z.data(), count});
    double mean = 0;
    if (singular()) remove_means(z, {&mean, 1});
  }

  void row_sizes(const Run& run, double* sizes) const override {
    std::fill_n(sizes, run.length, 0);
    for (const auto& diagonal : matrix_.diagonals) {
      for (Index i = 0; i < run.length; ++i) sizes[i] += weight(run, i) * std::abs(diagonal[run.offset + i]);
    }
  }

  /// By least squares.
  void find_constants(const Vector& r, std::span<double> constants) const override {
    group_means(constants, [&](const Run& run, Index i) { return weight(run, i) * r[run.offset + i]; });
    constants[0] /= mean_squared_weight_;
  }

  void subtract_constants(std::span<const double> constants, Vector& r) const override {
    if (weights_.empty()) return LinearSystem::subtract_constants(constants, r);
    unknowns().each_offset([&](Index n) { r[n] -= constants[0] * weights_[n]; });
  }

  double norm_of_terms(const Vector& u, Vector& /*operand*/, Vector& product) override {
    multiply(u, product, [](double entry, double value) { return std::abs(entry * value); });
    return unknowns().norm(product);
  }

  /// The equations have their own right side, to which the Dirichlet values are moved.
  void load_right_side(const AnyView& /*rhs*/, const AnyFaces& /*faces*/, WorkVectors& work) override {
    unknowns().fill(work.operand, 0);
    for (const auto& [n, value] : held_.dirichlet) work.operand[n] = value;
    apply(work.operand, work.product);
    for (const auto& [n, value] : held_.dirichlet) work.operand[n] = 0;
    unknowns().each([&](const Run& run) {
      for (Index i = 0, n = run.offset; i < run.length; ++i, ++n) {
        work.residual[n] = weight(run, i) * matrix_.rhs[n] - work.product[n];
      }
    });
  }

  [[nodiscard]] const PlanInfo& info() const { return preconditioner_.info(); }

 private:
  [[nodiscard]] double weight(const Run& run, Index i) const { return weights_.empty() ? 1 : weights_[run.offset + i]; }

  /// result = the weighted sum of product(entry, value) along each row
  template <class Product>
  void multiply(const Vector& u, Vector& result, const Product& product) const {
    const Index nx = matrix_.extents[0];
    const Index ny = matrix_.extents[1];
    unknowns().each([&](const Run& run) {
      double* sum = &result[run.offset];
      std::fill_n(sum, run.length, 0);
      for (std::size_t d = 0; d < SevenPointSystem::offsets.size(); ++d) {
        const auto [di, dj] = SevenPointSystem::offsets[d];
        if (run.start[1] + dj < 0 || run.start[1] + dj >= ny) continue;
        const double* entries = &matrix_.diagonals[d][run.offset];
        const double* values = &u[run.offset + dj * nx];
        const Index shift = di;
        const Index end = std::min<Index>(run.length, nx - shift - run.start[0]);
#pragma omp simd
        for (Index i = std::max<Index>(0, -shift - run.start[0]); i < end; ++i) {
          sum[i] += product(entries[i], values[i + shift]);
        }
      }
      for (Index i = 0; i < run.length && !weights_.empty(); ++i) sum[i] *= weight(run, i);
    });
  }

  const Assembled& held_;
  const SevenPointSystem& matrix_;
  SeparablePreconditioner preconditioner_;
  std::vector<double> weights_;
  std::vector<double> unweighted_;
  double mean_squared_weight_ = 1;
};

/// A restart slows convergence, so cycles are long, unless their vectors would take more than 2 GiB. Few problems need
/// them all, so they are allocated as they are first used.
std::unique_ptr<Gmres> long_gmres(Index nodes, int threads) {
  const Index restart = std::clamp<Index>((Index{1} << 31) / (2 * nodes * Index{sizeof(double)}), 20, 100);
  return std::make_unique<Gmres>(nodes, threads, restart, 1);
}

Options checked(Options options) {
  require(options.eigenvalues == Eigenvalues::second_order, "the general equation needs second-order eigenvalues");
  require(!options.fill_ghosts, "the general equation has no ghosts to fill");
  options.contiguous_axis = 0;
  return checked_options(options);
}

}  // namespace

template <class T>
class GeneralSolver<T>::Implementation {
 public:
  Implementation(const Samples& samples, const Options& options) : options_(checked(options)), equations_(samples) {
    plan(samples, equations_);
  }

  void update(const Samples& samples) {
    Assembled equations(samples);
    if (!equations.has_matrix_of(equations_)) plan(samples, equations);
    equations_ = std::move(equations);
  }

  void remember_solutions(int count) {
    iteration_->remember_solutions({}, count);
    remembered_ = count;
  }

  IterationReport solve(View<T> solution, const IterationOptions& options) {
    const KernelFloatingPoint mode(Denormals::kept);
    const double started = steady_seconds();
    check_view(solution, system().extents, "the solution");
    for (const auto& [n, value] : equations_.dirichlet) {
      if (!(std::abs(value) <= std::numeric_limits<T>::max())) fail(ErrorCode::not_finite, "the solution overflows");
    }
    IterationReport report = iterate({{}, {}, AnyView(View<const T>(solution))}, options);
    iteration_->store(*system_, solution);
    const Index nx = system().extents[0];
    for (const auto& [n, value] : equations_.dirichlet) solution(n % nx, n / nx) = static_cast<T>(value);
    report.seconds = steady_seconds() - started;
    return report;
  }

  [[nodiscard]] const SevenPointSystem& system() const { return equations_.system; }
  [[nodiscard]] const PlanInfo& info() const { return system_->info(); }

 private:
  void plan(const Samples& samples, const Assembled& equations) {
    auto planned = std::make_unique<GeneralSystem>(samples, equations, equations_, options_);
    auto iteration = std::make_unique<Iteration>(long_gmres(samples.count(), options_.threads), samples.count(),
                                                 options_.threads, std::numeric_limits<T>::epsilon());
    iteration->remember_solutions({}, remembered_);
    iteration->start(*planned);
    system_ = std::move(planned);
    iteration_ = std::move(iteration);
  }

  /// A failure to converge comes with the warnings, which often explain it.
  IterationReport iterate(const SolveData& data, const IterationOptions& options) {
    try {
      return iteration_->solve(*system_, data, options);
    } catch (const Error& error) {
      if (error.code() != ErrorCode::not_converged) throw;
      std::string message = error.what();
      for (const Diagnostic& warning : system().diagnostics) message += ". Warning: " + warning.message;
      throw Error(error.code(), message);
    }
  }

  Options options_;
  Assembled equations_;
  int remembered_ = 0;
  std::unique_ptr<GeneralSystem> system_;
  std::unique_ptr<Iteration> iteration_;
};

template <class T>
GeneralSolver<T>::GeneralSolver(const GeneralProblem& problem, const Options& options)
    : implementation_(allocating([&] { return std::make_unique<Implementation>(Samples(problem), options); })) {}

template <class T>
GeneralSolver<T>::GeneralSolver(GeneralSolver&& other) noexcept = default;

template <class T>
GeneralSolver<T>& GeneralSolver<T>::operator=(GeneralSolver&& other) noexcept = default;

template <class T>
GeneralSolver<T>::~GeneralSolver() = default;

template <class T>
IterationReport GeneralSolver<T>::solve(View<T> solution, const IterationOptions& iteration) {
  return allocating([&] { return held(implementation_).solve(solution, iteration); });
}

template <class T>
void GeneralSolver<T>::update(const GeneralProblem& problem) {
  allocating([&] { held(implementation_).update(Samples(problem)); });
}

template <class T>
const SevenPointSystem& GeneralSolver<T>::system() const {
  return held(implementation_).system();
}

template <class T>
void GeneralSolver<T>::remember_solutions(int count) {
  held(implementation_).remember_solutions(count);
}

template <class T>
const PlanInfo& GeneralSolver<T>::info() const {
  return held(implementation_).info();
}

template class GeneralSolver<double>;
template class GeneralSolver<float>;

}  // namespace poisson3d
