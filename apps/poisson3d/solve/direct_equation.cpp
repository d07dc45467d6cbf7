#include <cmath>
#include <limits>

#include "poisson3d/operator.hpp"
#include "poisson3d/solver.hpp"
#include "solve/equation.hpp"

namespace poisson3d::app {
namespace {

template <class T>
class DirectEquation final : public Equation<T> {
 public:
  explicit DirectEquation(Job& job) : job_(job) {
    job.process.together([&] { boundary_.emplace(job.boundary_fields<T>()); });
  }

  void read(const FieldIndex& field) override {
    job_.process.together([&] { boundary_->read(field); });
  }

  void plan(View<const T> /*rhs*/) override {
    if (solver_) return;
    solver_.emplace(job_.file.problem, job_.process.distribute(job_.box), job_.options);
    Summary::Direct& direct = job_.summary.direct.emplace(Summary::Direct{});
    direct.plan = solver_->info();
    direct.plan.work_bytes = job_.process.max(direct.plan.work_bytes);
    job_.summary.threads = direct.plan.threads;
    const Method asked = job_.options.method;
    if (direct.plan.strategy.indefinite && asked != Method::automatic && asked != direct.plan.strategy.method) {
      job_.summary.warn(fmt::format("the problem is indefinite, where {} is unsafe, so fourier is used", name(asked)));
    }
  }

  Report solve(View<const T> rhs, View<T> solution) override {
    return solver_->solve(rhs, solution, boundary_->data());
  }

  FreeConstants<T> check(View<const T> rhs, View<const T> solution, const Report& report) override {
    Summary::Direct& direct = *job_.summary.direct;
    direct.sent = {job_.process.sum(report.sent.bytes), job_.process.sum(report.sent.messages)};
    direct.most_bytes_sent = job_.process.max(report.sent.bytes);
    direct.near_resonance = report.near_resonance;
    if (report.near_resonance) {
      job_.summary.warn(
          fmt::format("lambda is near a resonance (relative distance {:.1e}), so the solution is very "
                      "sensitive to lambda and to the data",
                      report.resonance_distance));
    }
    direct.has_residual =
        job_.file.problem.has_local_equations() && job_.options.eigenvalues == Eigenvalues::second_order;
    if (!direct.has_residual) return {{direct.plan.strategy.singular}};
    if (!operator_) operator_.emplace(job_.file.problem, job_.process.distribute(job_.box), job_.options);
    check_residual(operator_->residual(rhs, solution, boundary_->data(), report.perturbation));
    return {{direct.plan.strategy.singular}};
  }

  [[nodiscard]] BoundaryData<T> boundary_data() const override { return boundary_->data(); }

 private:
  void check_residual(const Residual& residual) {
    constexpr double round_off = 1e4 * std::numeric_limits<T>::epsilon();
    constexpr double limit = std::max(1e-9, round_off);
    if (!std::isfinite(residual.max_norm)) refuse("the solution overflows; scale the data down");
    if (residual.backward_error > limit) {
      labelled::refuse_as(ErrorCode::internal, "the solution's backward error is {:.1e}, far above round-off",
                          residual.backward_error);
    }
    if (residual.backward_error > round_off) {
      job_.summary.warn("the solution has lost some digits: its backward error is above round-off");
    }
    Residual& worst = job_.summary.direct->residual;
    worst = {std::max(worst.max_norm, residual.max_norm), std::max(worst.backward_error, residual.backward_error)};
  }

  Job& job_;
  std::optional<BoundaryFields<T>> boundary_;
  std::optional<Solver<T>> solver_;
  std::optional<Operator<T>> operator_;
};

}  // namespace

template <class T>
std::unique_ptr<Equation<T>> direct_equation(Job& job) {
  return std::make_unique<DirectEquation<T>>(job);
}

template std::unique_ptr<Equation<double>> direct_equation(Job&);
template std::unique_ptr<Equation<float>> direct_equation(Job&);

}  // namespace poisson3d::app
