#include <limits>
#include <optional>

#include "domain/faces.hpp"
#include "domain/ghosts.hpp"
#include "iterative/direct_problem.hpp"
#include "iterative/fluxes/any_view.hpp"
#include "iterative/iteration.hpp"
#include "iterative/krylov/gmres.hpp"
#include "iterative/padded_grid.hpp"
#include "poisson3d/custom.hpp"
#include "poisson3d/solver.hpp"
#include "support/hash.hpp"

namespace poisson3d {

using namespace detail;

namespace {

/// The caller's operator, preconditioned by a power of the direct solver's inverse.
class CustomSystem final : public LinearSystem {
 public:
  /// Local. The last three arguments must outlive it.
  CustomSystem(Subdomain given, const CustomOperator& custom, const PaddedGrid& grid, Solver<double>& direct)
      : domain(std::move(given)),
        custom_(custom),
        grid_(grid),
        direct_(direct),
        halo_(domain),
        sizes_(grid.allocate()) {
    set_unknowns(Runs(grid.describe(domain), grid.runs(domain.unknowns)), {domain.equations.singular() ? 1.0 : 0.0});
  }

  void apply(Vector& u, Vector& result) override {
    fill_ghosts_of(grid_.view(u));
    domain.ranks.together([&] {
      const HostFloatingPoint callers_mode;
      custom_.apply(grid_.view(u), grid_.view(result));
    });
  }

  void precondition(Vector& r, Vector& z) override {
    direct_.solve(grid_.view(r), grid_.view(z));
    for (int power = 1; power < custom_.power; ++power) direct_.solve(grid_.view(z));
  }

  [[nodiscard]] PreconditionerFit fit() const override { return {contrast_}; }
  void row_sizes(const Run& run, double* sizes) const override { std::copy_n(&sizes_[run.offset], run.length, sizes); }

  /// With random signs on u, the terms of a row no longer cancel.
  double norm_of_terms(const Vector& u, Vector& operand, Vector& product) override {
    unknowns().each_point([&](const Indices& at, Index n) { operand[n] = unknowns().noise(at) > 0 ? u[n] : -u[n]; });
    apply(operand, product);
    return 2 * unknowns().norm(product);
  }

  /// Collective. Says whether the operator has changed since the last solve, and if so measures and checks it again.
  [[nodiscard]] bool examine(WorkVectors& work) {
    unknowns().each_point([&](const Indices& at, Index n) { work.operand[n] = unknowns().noise(at); });
    apply(work.operand, work.product);
    const double signature = unknowns().norm(work.product);
    if (signature == signature_ && std::isnormal(signature)) return false;
    signature_ = -1;
    if (!std::isfinite(unknowns().largest(work.product))) {
      fail(ErrorCode::not_finite, "the operator gives a NaN or an infinity");
    }
    find_row_sizes(work);
    if (singular()) require_same_null_space(work);
    // Only the caller knows how the copies of a pole node are joined.
    for (const SharedPoint& pole : domain.equations.shared) {
      const Box copies = layer(domain.problem.box(), pole.axis, pole.side * (domain.equations.extents[pole.axis] - 1));
      for_each_point(domain.local(copies), [&](const Indices& at) { sizes_[grid_.offset(at)] = 0; });
    }
    const auto [greatest, inverse_least] = unknowns().maxima<2>([&](const Indices& at, Index n) {
      const double ratio = sizes_[n] / std::pow(problems_row_size(at), custom_.power);
      return std::isnormal(ratio) ? std::array{ratio, 1 / ratio} : std::array{0.0, 0.0};
    });
    contrast_ = std::max(1.0, greatest * inverse_least);
    signature_ = signature;
    return true;
  }

  [[nodiscard]] Index bytes() const { return unknowns().bytes() + sizes_.bytes(); }

  template <class T>
  void fill_ghosts_of(View<T> field) {
    fill_ghosts<T>(domain.equations, halo_, field, {});
  }

  const Subdomain domain;

 private:
  [[nodiscard]] double problems_row_size(const Indices& at) const {
    const Discretisation& equations = domain.equations;
    double size = std::abs(equations.shift);
    for (int axis = 0; axis < equations.dimensions; ++axis) {
      const double weight = domain.axis_weight(axis, at);
      size += 2 * weight * std::abs(equations.axes[axis].matrix.diagonal(domain.row(axis, at[axis])));
    }
    return size / domain.row_scale(at);
  }

  /// With alternating signs the terms of a row add up. Noise stands in where a wider stencil cancels them.
  void find_row_sizes(WorkVectors& work) {
    unknowns().each_point([&](const Indices& at, Index n) {
      const Indices& origin = domain.box.begin;
      work.operand[n] = (at[0] + at[1] + at[2] + origin[0] + origin[1] + origin[2]) % 2 == 0 ? 1 : -1;
    });
    apply(work.operand, sizes_);
    unknowns().each_offset([&](Index n) { sizes_[n] = std::max(std::abs(sizes_[n]), std::abs(work.product[n])); });
  }

  /// Otherwise the perturbation and the mean of zero would hide that other equations were solved. However weak a term
  /// in u is, it decides the mean of u.
  void require_same_null_space(WorkVectors& work) {
    constexpr double round_off = 8 * std::numeric_limits<double>::epsilon();
    unknowns().fill(work.operand, 1);
    apply(work.operand, work.product);
    const auto [left] = unknowns().maxima<1>([&](const Indices& /*at*/, Index n) {
      const double value = magnitude(work.product[n]);
      return std::array{value > round_off * sizes_[n] ? value : 0};
    });
    require(left == 0, "the problem is singular, but the operator does not take constants to zero: for u = 1 it gives ",
            "a magnitude of up to ", left,
            ". Give the problem a lambda or ends that are nearer the operator's. If that is only the round-off of "
            "coefficients in single precision, sum the diagonal in double");
  }

  const CustomOperator& custom_;
  const PaddedGrid& grid_;
  Solver<double>& direct_;
  Halo halo_;
  Vector sizes_;
  double contrast_ = 1;
  /// The norm of A times some noise, when A was last examined.
  double signature_ = -1;
};

class CustomData final : public SolveData {
 public:
  CustomData(const Runs& unknowns, const AnyView& rhs, const AnyView& guess)
      : unknowns_(unknowns), rhs_(rhs), guess_(guess) {}

  void load_right_side(WorkVectors& work) const override { rhs_.read(unknowns_, work.residual); }
  void load_guess(Vector& solution) const override { guess_.read(unknowns_, solution); }

 private:
  const Runs& unknowns_;
  AnyView rhs_;
  AnyView guess_;
};

void check(const Ranks& ranks, const CustomOperator& custom) {
  constexpr int longest_restart = 1000;
  Hash hash;
  hash.add(custom.power, custom.restart);
  ranks.require_agreement(hash.value(), "the operator's power or restart");
  ranks.together([&] { require(static_cast<bool>(custom.apply), "the operator has no function to apply"); });
  require(custom.power == 1 || custom.power == 2, "power is ", custom.power, ", but must be 1 or 2");
  require(custom.restart >= 1 && custom.restart <= longest_restart, "restart is ", custom.restart,
          ", but must be from 1 to ", longest_restart);
}

}  // namespace

template <class T>
class CustomSolver<T>::Implementation {
 public:
  Implementation(const Problem& given, CustomOperator custom, const Distribution& distribution, const Options& options)
      : problem(given), custom_(std::move(custom)) {
    Subdomain domain(given, distribution, options, std::numeric_limits<T>::epsilon());
    const Ranks ranks = domain.ranks;
    check(ranks, custom_);
    box = domain.box;
    direct_.emplace(problem_in_double(domain, given.lambda), distribution, without_ghosts(domain.options));
    ranks.together([&] {
      grid_.emplace(domain);
      const int threads = domain.options.threads;
      require_memory(sizeof(double) * (2.0 * custom_.restart + 7) * static_cast<double>(grid_->size()));
      iteration_.emplace(std::make_unique<Gmres>(grid_->size(), threads, custom_.restart, custom_.restart),
                         grid_->size(), threads, domain.field_epsilon);
    });
    adopt(std::move(domain));
  }

  void update(const Problem& changed) { adopt(on_same_grid(system_->domain, changed)); }

  void remember_solutions(int count) {
    iteration_->remember_solutions(system_->domain.ranks, count);
    count_memory();
  }

  IterationReport solve(View<const T> rhs, View<T> solution, const IterationOptions& options) {
    const KernelFloatingPoint mode(Denormals::kept);
    const Subdomain& domain = system_->domain;
    const double started = domain.ranks.seconds();
    domain.ranks.together([&] {
      check_view(rhs, box.extents(), "the right side");
      check_view(solution, box.extents(), "the solution");
    });
    if (system_->examine(iteration_->work())) iteration_->matrix_changed();
    const CustomData data(system_->unknowns(), AnyView(rhs), AnyView(View<const T>(solution)));
    IterationReport report = iteration_->solve(*system_, data, options);
    iteration_->store(*system_, solution);
    write_dirichlet_nodes<T>(domain.equations, domain.box, {}, solution);
    if (domain.options.fill_ghosts) system_->fill_ghosts_of(solution);
    report.seconds = domain.ranks.seconds() - started;
    return report;
  }

  Problem problem;
  Box box;
  PlanInfo info;

 private:
  void adopt(Subdomain domain) {
    std::unique_ptr<CustomSystem> system;
    Problem copy;
    Ranks(domain.ranks).together([&] {
      copy = domain.problem;
      system = std::make_unique<CustomSystem>(std::move(domain), custom_, *grid_, *direct_);
      iteration_->reserve(*system);
    });
    if (system_) direct_->update(problem_in_double(system->domain, copy.lambda));
    system_ = std::move(system);
    problem = std::move(copy);
    iteration_->start(*system_);
    count_memory();
  }

  void count_memory() {
    info = direct_->info();
    info.work_bytes += grid_->bytes() + iteration_->bytes() + system_->bytes();
  }

  CustomOperator custom_;
  std::optional<Solver<double>> direct_;
  std::optional<PaddedGrid> grid_;
  std::optional<Iteration> iteration_;
  std::unique_ptr<CustomSystem> system_;
};

template <class T>
CustomSolver<T>::CustomSolver(const Problem& problem, const CustomOperator& custom, const Options& options)
    : CustomSolver(problem, custom, Distribution{}, options) {}

template <class T>
CustomSolver<T>::CustomSolver(const Problem& problem, const CustomOperator& custom, const Distribution& distribution,
                              const Options& options)
    : implementation_(std::make_unique<Implementation>(problem, custom, distribution, options)) {}

template <class T>
CustomSolver<T>::CustomSolver(CustomSolver&& other) noexcept = default;

template <class T>
CustomSolver<T>& CustomSolver<T>::operator=(CustomSolver&& other) noexcept = default;

template <class T>
CustomSolver<T>::~CustomSolver() = default;

template <class T>
void CustomSolver<T>::remember_solutions(int count) {
  held(implementation_).remember_solutions(count);
}

template <class T>
IterationReport CustomSolver<T>::solve(View<const T> rhs, View<T> solution, const IterationOptions& iteration) {
  return held(implementation_).solve(rhs, solution, iteration);
}

template <class T>
void CustomSolver<T>::update(const Problem& problem) {
  held(implementation_).update(problem);
}

template <class T>
const Problem& CustomSolver<T>::problem() const {
  return held(implementation_).problem;
}

template <class T>
const Box& CustomSolver<T>::box() const {
  return held(implementation_).box;
}

template <class T>
const PlanInfo& CustomSolver<T>::info() const {
  return held(implementation_).info;
}

template class CustomSolver<double>;
template class CustomSolver<float>;

}  // namespace poisson3d
