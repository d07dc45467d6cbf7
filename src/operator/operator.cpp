#include "poisson3d/operator.hpp"

#include <cmath>
#include <limits>
#include <optional>

#include "domain/ghosts.hpp"
#include "domain/view_checks.hpp"
#include "operator/left_side.hpp"

namespace poisson3d {

using namespace detail;

template <class T>
class Operator<T>::Implementation {
 public:
  Implementation(const Problem& problem, const Distribution& distribution, const Options& options)
      : domain(problem, distribution, {.threads = options.threads, .max_message_bytes = options.max_message_bytes},
               std::numeric_limits<T>::epsilon()),
        eigenvalues_(options.eigenvalues) {
    domain.ranks.together([&] { left.emplace(domain); });
  }

  void require_differences() const {
    if (eigenvalues_ == Eigenvalues::second_order) return;
    fail(ErrorCode::unsupported, "the operator applies second differences, which are not the equations that spectral ",
         "eigenvalues solve. To apply the differences all the same, give it second-order eigenvalues");
  }

  Subdomain domain;
  std::optional<LeftSide> left;

 private:
  Eigenvalues eigenvalues_;
};

template <class T>
Operator<T>::Operator(const Problem& problem, const Options& options) : Operator(problem, Distribution{}, options) {}

template <class T>
Operator<T>::Operator(const Problem& problem, const Distribution& distribution, const Options& options)
    : implementation_(std::make_unique<Implementation>(problem, distribution, options)) {}

template <class T>
Operator<T>::Operator(Operator&& other) noexcept = default;

template <class T>
Operator<T>& Operator<T>::operator=(Operator&& other) noexcept = default;

template <class T>
Operator<T>::~Operator() = default;

template <class T>
void Operator<T>::apply(View<const T> u, View<T> f, const BoundaryData<T>& boundary) {
  const Subdomain& domain = held(implementation_).domain;
  const BoundaryData<T> faces = domain.checked(boundary, [&](const auto& /*faces*/) {
    implementation_->require_differences();
    check_view(u, domain.box.extents(), "u");
    check_view(f, domain.box.extents(), "f");
    require(domain.box.empty() || u.data != f.data, "the operator cannot be applied in place");
  });
  implementation_->left->for_each_row(u, faces,
                                      [&](const Indices& at, double value) { f[at] = static_cast<T>(value); });
  domain.for_each_dirichlet_layer([&](int /*axis*/, int /*side*/, const Box& nodes) {
    for_each_point(nodes, [&](const Indices& at) { f[at] = 0; });
  });
}

template <class T>
Residual Operator<T>::residual(View<const T> rhs, View<const T> solution, const BoundaryData<T>& boundary,
                               double perturbation) {
  const Subdomain& domain = held(implementation_).domain;
  LeftSide& left = *implementation_->left;
  const BoundaryData<T> faces = domain.checked(boundary, [&](const auto& /*faces*/) {
    implementation_->require_differences();
    check_view(rhs, domain.box.extents(), "the right side");
    check_view(solution, domain.box.extents(), "the solution");
  });
  const Rows<T> rows = left.prepare(solution, faces, rhs);
  const double size = left.largest(solution);
  const auto errors = [&](const Row& row, double f, double data) {
    const double error = magnitude(f - perturbation - row.value);
    return std::array{error, error == 0 ? 0 : magnitude(error / (row.norm * size + data + std::abs(perturbation)))};
  };
  std::array worst = left.lines(left.ordinary, solution).template maxima_of_points<2>([&](const Indices& at) {
    const Row row = rows(at);
    return errors(row, rhs[at], row.data + std::abs(rhs[at]));
  });
  for (const SharedRows& shared : left.shared) {
    const std::array here = left.lines(shared.copies(), solution).template maxima_of_points<2>([&](const Indices& at) {
      const Row row = shared.row(at);
      return errors(row, shared.rhs(at), row.data);
    });
    worst = {std::max(worst[0], here[0]), std::max(worst[1], here[1])};
  }
  domain.ranks.max(worst);
  return {worst[0], worst[1]};
}

template <class T>
void Operator<T>::fill_ghosts(View<T> field, const BoundaryData<T>& boundary) {
  const Subdomain& domain = held(implementation_).domain;
  const BoundaryData<T> faces =
      domain.checked(boundary, [&](const auto& /*faces*/) { check_view(field, domain.box.extents(), "the field"); });
  detail::fill_ghosts(domain, implementation_->left->neighbours.halo, field, faces);
}

template <class T>
const Problem& Operator<T>::problem() const {
  return held(implementation_).domain.problem;
}

template <class T>
const Box& Operator<T>::box() const {
  return held(implementation_).domain.box;
}

template class Operator<double>;
template class Operator<float>;

}  // namespace poisson3d
