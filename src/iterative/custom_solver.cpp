#include <limits>

#include "domain/ghosts.hpp"
#include "iterative/direct_problem.hpp"
#include "iterative/engine.hpp"
#include "poisson3d/custom.hpp"
#include "support/hash.hpp"

namespace poisson3d {

using namespace detail;

namespace {

/// The caller's operator, preconditioned by a power of the direct solver's inverse.
class CustomSystem final : public BoxSystem {
 public:
  /// Collective. The operator must outlive it.
  CustomSystem(SystemContext context, const CustomOperator& custom) : BoxSystem(std::move(context)), custom_(custom) {
    domain_.ranks.together([&] {
      sizes_ = grid_.allocate();
      for (SingleVector& array : singles_) array = custom.apply_single ? grid_.allocate<float>() : SingleVector();
      direct_problem_ = problem_in_double(domain_, domain_.problem.lambda);
      set_unknowns(Runs(grid_.describe(domain_), grid_.runs(domain_.unknowns)),
                   {domain_.equations.singular() ? 1.0 : 0.0});
    });
  }

  [[nodiscard]] std::unique_ptr<BoxSystem> in(SystemContext context) const override {
    return std::make_unique<CustomSystem>(std::move(context), custom_);
  }

  void apply(Vector& u, Vector& result) override {
    if (custom_.apply) return call(custom_.apply, u, result);
    // Rounded, u would have a residual of its own, which grows as the square of the grid's width. So the rest is
    // applied too.
    auto& [part, image] = singles_;
    unknowns().each_offset([from = u.data(), to = part.data()](Index n) { to[n] = static_cast<float>(from[n]); });
    call(custom_.apply_single, part, image);
    unknowns().each_offset([whole = u.data(), rest = part.data(), from = image.data(), to = result.data()](Index n) {
      rest[n] = static_cast<float>(whole[n] - rest[n]);
      to[n] = from[n];
    });
    call(custom_.apply_single, part, image);
    unknowns().each_offset([from = image.data(), to = result.data()](Index n) { to[n] += from[n]; });
  }

  [[nodiscard]] Rounding rounding() const override { return custom_.apply ? double_rounding : single_rounding; }

  void precondition(Vector& r, Vector& z) override {
    for (int power = 0; power < custom_.power; ++power) solve_directly(power == 0 ? r : z, z);
  }

  [[nodiscard]] PreconditionerFit fit() const override { return {contrast_}; }
  void row_sizes(const Run& run, double* sizes) const override { std::copy_n(&sizes_[run.offset], run.length, sizes); }

  /// With random signs on u, the terms of a row no longer cancel.
  double norm_of_terms(const Vector& u, Vector& operand, Vector& product) override {
    unknowns().each_point([&](const Indices& at, Index n) { operand[n] = unknowns().noise(at) > 0 ? u[n] : -u[n]; });
    apply(operand, product);
    return 2 * unknowns().norm(product);
  }

  /// If it has, it is measured and checked again.
  [[nodiscard]] bool has_changed(WorkVectors& work) override {
    if (singular()) apply_to_constant(1, work.operand, work.residual);
    const double of_one = singular() ? unknowns().largest(work.residual) : 0;
    unknowns().each_point([&](const Indices& at, Index n) { work.operand[n] = unknowns().noise(at); });
    apply(work.operand, work.product);
    const std::array signature{unknowns().norm(work.product), of_one};
    if (signature == signature_ && std::isnormal(signature[0])) return false;
    signature_ = {};
    if (!std::isfinite(unknowns().largest(work.product))) {
      fail(ErrorCode::not_finite, "the operator gives a NaN or an infinity");
    }
    find_row_sizes(work);
    if (of_one != 0) require_same_null_space(work);
    // Only the caller knows how the copies of a pole node are joined.
    for (const SharedPoint& pole : domain_.equations.shared) {
      const Box copies =
          layer(domain_.problem.box(), pole.axis, pole.side * (domain_.equations.extents[pole.axis] - 1));
      for_each_point(domain_.local(copies), [&](const Indices& at) { sizes_[grid_.offset(at)] = 0; });
    }
    const auto [greatest, inverse_least] = unknowns().maxima<2>([&](const Indices& at, Index n) {
      const double ratio = sizes_[n] / std::pow(problems_row_size(at), custom_.power);
      return std::isnormal(ratio) ? std::array{ratio, 1 / ratio} : std::array{0.0, 0.0};
    });
    contrast_ = std::max(1.0, greatest * inverse_least);
    signature_ = signature;
    return true;
  }

  [[nodiscard]] Index bytes() const override { return unknowns().bytes() + sizes_.bytes() + 2 * singles_[0].bytes(); }

 private:
  template <class Function, class Real>
  void call(const Function& function, WorkArray<Real>& u, WorkArray<Real>& result) {
    fill_ghosts<Real>(domain_, grid_.halo, grid_.view(u), {});
    domain_.ranks.together([&] {
      const HostFloatingPoint callers_mode;
      function(grid_.view(u), grid_.view(result));
    });
  }

  [[nodiscard]] double problems_row_size(const Indices& at) const {
    const Discretisation& equations = domain_.equations;
    double size = std::abs(equations.shift);
    for (int axis = 0; axis < equations.dimensions; ++axis) {
      const double weight = domain_.axis_weight(axis, at);
      size += 2 * weight * std::abs(equations.axes[axis].matrix.diagonal(domain_.row(axis, at[axis])));
    }
    return size / domain_.row_scale(at);
  }

  /// With alternating signs the terms of a row add up. Noise stands in where a wider stencil cancels them.
  void find_row_sizes(WorkVectors& work) {
    unknowns().each_point([&](const Indices& at, Index n) {
      const Indices& origin = domain_.box.begin;
      work.operand[n] = (at[0] + at[1] + at[2] + origin[0] + origin[1] + origin[2]) % 2 == 0 ? 1 : -1;
    });
    apply(work.operand, sizes_);
    unknowns().each_offset([&](Index n) { sizes_[n] = std::max(std::abs(sizes_[n]), std::abs(work.product[n])); });
  }

  void apply_to_constant(double constant, Vector& operand, Vector& result) {
    unknowns().fill(operand, constant);
    apply(operand, result);
  }

  /// Takes A 1 in the residual. Unless that is round-off, the perturbation and the mean of zero would hide that other
  /// equations were solved: however weak a term in u is, it decides the mean of u.
  void require_same_null_space(WorkVectors& work) {
    const double round_off = 8 * rounding().epsilon;
    const auto [excess] = unknowns().maxima<1>([&](const Indices& /*at*/, Index n) {
      return std::array{magnitude(work.residual[n]) > round_off * sizes_[n] ? 1.0 : 0.0};
    });
    if (excess == 0 && !has_faint_term(work)) return;
    fail(
        ErrorCode::invalid_argument,
        "the problem is singular, but the operator does not take constants to zero: for u = 1 it gives a magnitude of ",
        "up to ", unknowns().largest(work.residual),
        ". Give the problem a lambda or ends that are nearer the operator's. If that is only the round-off of "
        "coefficients in single precision, sum the diagonal in double");
  }

  /// For an A 1 that is as small as round-off. It is a term all the same if most of it has one sign, unlike the
  /// round-off in a wind's divergence, and grows exactly as the constant does, unlike that of a diagonal.
  [[nodiscard]] bool has_faint_term(WorkVectors& work) {
    const Vector& of_one = work.residual;
    Vector& terms = work.solution;
    const double slack = std::max(1e-9, 8 * rounding().epsilon);
    unknowns().copy(of_one, terms);
    // With 26 bits, they leave no round-off in a stencil of small integers, which could hide the term.
    for (const double constant : {0x1.6a09e68p0, 0x1.bb67ae8p0}) {
      apply_to_constant(constant, work.operand, work.product);
      unknowns().each_point([&](const Indices& /*at*/, Index n) {
        if (!(std::abs(work.product[n] / constant - of_one[n]) <= slack * std::abs(of_one[n]))) terms[n] = 0;
      });
    }
    double net = 0;
    double whole = 0;
    group_means({&net, 1}, [&](const Run& run, Index i) { return terms[run.offset + i]; });
    group_means({&whole, 1}, [&](const Run& run, Index i) { return std::abs(of_one[run.offset + i]); });
    return std::abs(net) > whole / 2;
  }

  const CustomOperator& custom_;
  Vector sizes_;
  /// What an operator in single precision reads and writes.
  std::array<SingleVector, 2> singles_;
  double contrast_ = 1;
  /// The sizes of A times some noise and of A 1, when A was last measured.
  std::array<double, 2> signature_{};
};

const Subdomain& checked(const Subdomain& domain, const CustomOperator& custom) {
  const Ranks& ranks = domain.ranks;
  constexpr int longest_restart = 1000;
  Hash hash;
  hash.add(custom.power, custom.restart, static_cast<bool>(custom.apply_single));
  ranks.require_agreement(hash.value(), "the operator's power, restart or precision");
  ranks.together([&] {
    require(custom.apply || custom.apply_single, "the operator has no function to apply");
    require(!custom.apply || !custom.apply_single,
            "the operator has both apply and apply_single, but may have only one");
  });
  require(custom.power == 1 || custom.power == 2, "power is ", custom.power, ", but must be 1 or 2");
  require(custom.restart >= 1 && custom.restart <= longest_restart, "restart is ", custom.restart,
          ", but must be from 1 to ", longest_restart);
  return domain;
}

}  // namespace

template <class T>
class CustomSolver<T>::Implementation : public Engine {
 public:
  Implementation(const Subdomain& domain, CustomOperator custom)
      : Engine(checked(domain, custom), domain.problem.lambda, custom.restart), custom_(std::move(custom)) {
    adopt(std::make_unique<CustomSystem>(context(), custom_));
  }

 private:
  CustomOperator custom_;
};

template <class T>
CustomSolver<T>::CustomSolver(const Problem& problem, const CustomOperator& custom, const Options& options)
    : CustomSolver(problem, custom, Distribution{}, options) {}

template <class T>
CustomSolver<T>::CustomSolver(const Problem& problem, const CustomOperator& custom, const Distribution& distribution,
                              const Options& options)
    : implementation_(std::make_unique<Implementation>(
          Subdomain(problem, distribution, options, std::numeric_limits<T>::epsilon()), custom)) {}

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
  return held(implementation_).solve(AnyView(rhs), solution, {}, iteration);
}

template <class T>
void CustomSolver<T>::update(const Problem& problem) {
  held(implementation_).update(problem);
}

template <class T>
const Problem& CustomSolver<T>::problem() const {
  return held(implementation_).problem();
}

template <class T>
const Box& CustomSolver<T>::box() const {
  return held(implementation_).box();
}

template <class T>
const PlanInfo& CustomSolver<T>::info() const {
  return held(implementation_).info();
}

template class CustomSolver<double>;
template class CustomSolver<float>;

}  // namespace poisson3d
