#include <limits>

#include "iterative/flux_engine.hpp"
#include "iterative/fluxes/inputs.hpp"
#include "poisson3d/variable.hpp"

namespace poisson3d {

using namespace detail;

template <class T>
class VariableSolver<T>::Implementation : public FluxEngine {
 public:
  explicit Implementation(const Subdomain& domain) : FluxEngine(domain) { set_medium(AnyMedium(Medium<T>())); }
};

template <class T>
VariableSolver<T>::VariableSolver(const Problem& problem, const Options& options)
    : VariableSolver(problem, Distribution{}, options) {}

template <class T>
VariableSolver<T>::VariableSolver(const Problem& problem, const Distribution& distribution, const Options& options)
    : implementation_(std::make_unique<Implementation>(
          Subdomain(problem, distribution, options, std::numeric_limits<T>::epsilon()))) {}

template <class T>
VariableSolver<T>::VariableSolver(VariableSolver&& other) noexcept = default;

template <class T>
VariableSolver<T>& VariableSolver<T>::operator=(VariableSolver&& other) noexcept = default;

template <class T>
VariableSolver<T>::~VariableSolver() = default;

template <class T>
void VariableSolver<T>::set_medium(const Medium<T>& medium) {
  held(implementation_).set_medium(AnyMedium(medium));
}

template <class T>
void VariableSolver<T>::set_coefficient(View<const T> k) {
  const Subdomain& domain = held(implementation_).domain();
  domain.ranks.together([&] { check_view(k, domain.box.extents(), "k"); });
  set_medium({.k = k});
}

template <class T>
void VariableSolver<T>::set_terrain(const Terrain<T>& terrain) {
  held(implementation_).set_terrain(AnyTerrain(terrain));
}

template <class T>
void VariableSolver<T>::remember_solutions(int count) {
  held(implementation_).remember_solutions(count);
}

template <class T>
IterationReport VariableSolver<T>::solve(View<const T> rhs, View<T> solution, const BoundaryData<T>& boundary,
                                         const IterationOptions& iteration) {
  return held(implementation_).solve(AnyView(rhs), solution, boundary, iteration);
}

template <class T>
void VariableSolver<T>::update(const Problem& problem) {
  held(implementation_).update(problem);
}

template <class T>
const std::vector<Region>& VariableSolver<T>::regions() const {
  static const std::vector<Region> none;
  return held(implementation_).has_regions() ? implementation_->system().regions() : none;
}

template <class T>
void VariableSolver<T>::label_regions(View<T> labels) const {
  held(implementation_).label_regions(labels);
}

template <class T>
const Problem& VariableSolver<T>::problem() const {
  return held(implementation_).problem();
}

template <class T>
const Box& VariableSolver<T>::box() const {
  return held(implementation_).box();
}

template <class T>
const PlanInfo& VariableSolver<T>::info() const {
  return held(implementation_).info();
}

template class VariableSolver<double>;
template class VariableSolver<float>;

}  // namespace poisson3d
