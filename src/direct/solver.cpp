#include "poisson3d/solver.hpp"

#include <limits>

#include "direct/direct_solver.hpp"

namespace poisson3d {

using namespace detail;

template <class T>
class Solver<T>::Implementation : public DirectSolver<T> {
 public:
  using DirectSolver<T>::DirectSolver;

  /// A caller's reference to it outlives an update.
  Box box = this->domain().box;
};

template <class T>
Solver<T>::Solver(const Problem& problem, const Options& options) : Solver(problem, Distribution{}, options) {}

template <class T>
Solver<T>::Solver(const Problem& problem, const Distribution& distribution, const Options& options)
    : implementation_(std::make_unique<Implementation>(
          Subdomain(problem, distribution, options, std::numeric_limits<T>::epsilon(), Accepts::any_equations))) {}

template <class T>
Solver<T>::Solver(Solver&& other) noexcept = default;

template <class T>
Solver<T>& Solver<T>::operator=(Solver&& other) noexcept = default;

template <class T>
Solver<T>::~Solver() = default;

template <class T>
Report Solver<T>::solve(View<T> field, const BoundaryData<T>& boundary) {
  return solve(field, field, boundary);
}

template <class T>
Report Solver<T>::solve(View<const T> rhs, View<T> solution, const BoundaryData<T>& boundary) {
  return held(implementation_).solve(rhs, solution, boundary);
}

template <class T>
void Solver<T>::update(const Problem& problem) {
  held(implementation_).update(problem);
}

template <class T>
const Problem& Solver<T>::problem() const {
  return held(implementation_).domain().problem;
}

template <class T>
const Box& Solver<T>::box() const {
  return held(implementation_).box;
}

template <class T>
const PlanInfo& Solver<T>::info() const {
  return held(implementation_).info();
}

template class Solver<double>;
template class Solver<float>;

}  // namespace poisson3d
