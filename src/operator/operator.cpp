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
      : domain_(problem, distribution, {.threads = options.threads, .max_message_bytes = options.max_message_bytes},
                std::numeric_limits<T>::epsilon()),
        eigenvalues_(options.eigenvalues) {
    domain_.ranks.together([&] { left_.emplace(domain_); });
  }

  void apply(View<const T> u, View<T> f, const BoundaryData<T>& boundary) {
    const BoundaryData<T> faces = domain_.checked(boundary, [&](const auto& /*faces*/) {
      require_differences();
      check_view(u, domain_.box.extents(), "u");
      check_view(f, domain_.box.extents(), "f");
      require(domain_.box.empty() || u.data != f.data, "the operator cannot be applied in place");
    });
    left_->for_each_row(u, faces, [&](const Indices& at, double value) { f[at] = static_cast<T>(value); });
    domain_.for_each_dirichlet_layer([&](int /*axis*/, int /*side*/, const Box& nodes) {
      for_each_point(nodes, [&](const Indices& at) { f[at] = 0; });
    });
  }

  Residual residual(View<const T> rhs, View<const T> u, const BoundaryData<T>& boundary, double perturbation) {
    const BoundaryData<T> faces = domain_.checked(boundary, [&](const auto& /*faces*/) {
      require_differences();
      check_view(rhs, domain_.box.extents(), "the right side");
      check_view(u, domain_.box.extents(), "the solution");
    });
    const Rows<T> rows = left_->prepare(u, faces, rhs);
    const double size = left_->largest(u);
    const auto errors = [&](const Row& row, double f, double data) {
      const double error = magnitude(f - perturbation - row.value);
      return std::array{error, error == 0 ? 0 : magnitude(error / (row.norm * size + data + std::abs(perturbation)))};
    };
    std::array<double, 2> worst = left_->lines(left_->ordinary, u).template maxima_of_points<2>([&](const Indices& at) {
      const Row row = rows(at);
      return errors(row, rhs[at], row.data + std::abs(rhs[at]));
    });
    for (const SharedRows& shared : left_->shared) {
      const std::array<double, 2> here =
          left_->lines(shared.copies(), u).template maxima_of_points<2>([&](const Indices& at) {
            const Row row = shared.row(at);
            return errors(row, shared.rhs(at), row.data);
          });
      worst = {std::max(worst[0], here[0]), std::max(worst[1], here[1])};
    }
    domain_.ranks.max(worst);
    return {worst[0], worst[1]};
  }

  void fill_ghosts(View<T> field, const BoundaryData<T>& boundary) {
    const BoundaryData<T> faces = domain_.checked(
        boundary, [&](const auto& /*faces*/) { check_view(field, domain_.box.extents(), "the field"); });
    detail::fill_ghosts(domain_, left_->neighbours.halo, field, faces);
  }

  [[nodiscard]] const Subdomain& domain() const { return domain_; }

 private:
  void require_differences() const {
    if (eigenvalues_ == Eigenvalues::second_order) return;
    fail(ErrorCode::unsupported, "the operator applies second differences, which are not the equations that spectral ",
         "eigenvalues solve. To apply the differences all the same, give it second-order eigenvalues");
  }

  Subdomain domain_;
  Eigenvalues eigenvalues_;
  std::optional<LeftSide> left_;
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
  held(implementation_).apply(u, f, boundary);
}

template <class T>
Residual Operator<T>::residual(View<const T> rhs, View<const T> solution, const BoundaryData<T>& boundary,
                               double perturbation) {
  return held(implementation_).residual(rhs, solution, boundary, perturbation);
}

template <class T>
void Operator<T>::fill_ghosts(View<T> field, const BoundaryData<T>& boundary) {
  held(implementation_).fill_ghosts(field, boundary);
}

template <class T>
const Problem& Operator<T>::problem() const {
  return held(implementation_).domain().problem;
}

template <class T>
const Box& Operator<T>::box() const {
  return held(implementation_).domain().box;
}

template class Operator<double>;
template class Operator<float>;

}  // namespace poisson3d
