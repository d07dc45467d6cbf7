#include "labelled/fields/field_reader.hpp"

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "labelled/variables/pairing.hpp"
#include "labelled/words.hpp"

namespace poisson3d::labelled {
namespace {

/// Infinite if T cannot hold it.
template <class T>
T rounded(double value) {
  const bool fits = std::abs(value) <= std::numeric_limits<T>::max();
  return static_cast<T>(fits ? value : value * std::numeric_limits<double>::infinity());
}

}  // namespace

FieldReader::FieldReader(Source source, const Grid& grid, const Box& needed, Face face, const DimensionMatch* rhs,
                         const Ground* ground)
    : source_(std::move(source)),
      grid_(&grid),
      needed_(needed),
      face_(face),
      is_right_side_(rhs == nullptr),
      ground_(ground) {
  if (source_.variable() == nullptr) {
    if (is_right_side_) match_of_axes_ = match_of_axes(grid);
    return;
  }
  const Variable variable = source_.open();
  in_context(source_.place, [&] {
    DimensionMatch match = match_dimensions(variable, grid, face, rhs);
    if (rhs != nullptr) check_further(match, *rhs);
    stored_.emplace(std::move(match), source_);
  });
}

/// Where a file has no row on a pole, the right side's is extrapolated. Other fields repeat the next row.
Index FieldReader::stored_index(int axis, Index i) const {
  const std::vector<Index>& indices = match().index_map.at(axis).indices;
  return indices.at(i) != IndexMap::absent || is_right_side_ ? indices[i] : indices.at(i == 0 ? 1 : i - 1);
}

std::string FieldReader::formula() const {
  const auto* constant = std::get_if<double>(&source_.origin);
  return constant != nullptr ? fmt::format("{}", *constant) : std::get<Formula>(source_.origin).text;
}

double FieldReader::coordinate(int axis, Index i) const {
  if (axis >= std::ssize(*grid_)) return 0;
  return axis == face_.axis ? (*grid_)[axis].end_coordinate(face_.side) : (*grid_)[axis].axis.point(i);
}

template <class T>
void FieldReader::reject(const FieldIndex& field, const Indices& point, T value) const {
  std::vector<std::string> parts;
  Indices index{0, 0, 0};
  for (int axis = 0; axis < std::ssize(*grid_); ++axis) {
    index.at(axis) = stored_ ? stored_index(axis, point.at(axis)) : point.at(axis);
    if (axis == face_.axis && !face_.is_boundary) continue;
    parts.push_back(fmt::format("{} = {:g}", (*grid_)[axis].name, coordinate(axis, point.at(axis))));
    if (axis != face_.axis) parts.back() += fmt::format(" (index {})", index.at(axis));
  }
  if (varies() && !field.indices.empty()) parts.push_back(field.label());
  if (!stored_) {
    const char* infinite = std::is_same_v<T, float> ? "infinite, or too large for single precision," : "infinite";
    refuse("{}: '{}' is {} at {}", source_.place, excerpt(formula()), std::isnan(value) ? "NaN" : infinite,
           joined(parts));
  }
  const bool has_remedy = is_right_side_ && std::isnan(value);
  refuse_as(ErrorCode::not_finite, "{}{}{} holds {} at {}{}", source_.place, source_.place.empty() ? "" : ": ",
            match().variable->title(), stored_->fault(field, index), joined(parts),
            has_remedy ? match().variable->advice(Remedy::missing_field) : "");
}

template <class T>
bool FieldReader::evaluate(const Box& box, View<T> values) const {
  std::array<std::vector<double>, 3> points;
  for (int axis = 0; axis < 3; ++axis) {
    for (Index i = box.begin.at(axis); i < box.end.at(axis); ++i) points.at(axis).push_back(coordinate(axis, i));
  }
  constexpr Index points_worth_a_thread = 1 << 14;
  const int threads =
      static_cast<int>(std::clamp<Index>(box.count() / points_worth_a_thread, 1, omp_get_max_threads()));
  std::vector<Formula::Evaluate> expressions(threads);
  for (Formula::Evaluate& expression : expressions) {
    const auto* formula = std::get_if<Formula>(&source_.origin);
    expression = formula != nullptr ? formula->compile(axis_names(*grid_)) : [&](const std::array<double, 3>& /*at*/) {
      return std::get<double>(source_.origin);
    };
  }
  const auto value_at = [&](Indices at) {
    std::array position{points[0][at[0]], points[1][at[1]], points[2][at[2]]};
    if (ground_ != nullptr) {
      if (face_.axis >= 0 && face_.side == 1) at.at(face_.axis) = ground_->height.view().extents.at(face_.axis) - 1;
      position.at(ground_->axis) = ground_->altitude(at, position.at(ground_->axis));
    }
    return expressions[omp_get_thread_num()](position);
  };

  const Indices extents = box.extents();
  const Index rows = extents[1] * extents[2];
  bool finite = true;
#pragma omp parallel for schedule(static) num_threads(threads) reduction(&& : finite)
  for (Index row = 0; row < rows; ++row) {
    for (Indices at{0, row % extents[1], row / extents[1]}; at[0] < extents[0]; ++at[0]) {
      values[at] = rounded<T>(value_at(at));
      finite = finite && std::isfinite(values[at]);
    }
  }
  return finite;
}

template <class T>
bool FieldReader::read_with_gaps(const FieldIndex& field, const Box& box, View<T> values, const IsNeeded& is_needed) {
  if (box.empty()) return true;
  return in_context(source_.place, [&] {
    if (!stored_) return evaluate(box, values);
    Picks picks;
    for (int axis = 0; axis < 3; ++axis) {
      for (Index i = box.begin.at(axis); i < box.end.at(axis); ++i) picks.at(axis).push_back(stored_index(axis, i));
    }
    return stored_->read(field, picks, values, is_needed);
  });
}

template <class T>
void FieldReader::read(const FieldIndex& field, const Box& box, View<T> values, double factor,
                       const IsNeeded& is_needed) {
  const auto matters = [&](const Indices& at) {
    return is_within(shifted(at, box.begin), needed_) && (!is_needed || is_needed(at));
  };
  if (read_with_gaps(field, box, values, matters) && factor == 1) return;
  for_each_index(box.extents(), [&](const Indices& at) {
    values[at] = rounded<T>(factor * values[at]);
    if (std::isfinite(values[at])) return;
    if (matters(at)) reject(field, shifted(at, box.begin), values[at]);
    values[at] = 0;
  });
}

template void FieldReader::read(const FieldIndex&, const Box&, View<double>, double, const IsNeeded&);
template void FieldReader::read(const FieldIndex&, const Box&, View<float>, double, const IsNeeded&);
template void FieldReader::reject(const FieldIndex&, const Indices&, double) const;
template void FieldReader::reject(const FieldIndex&, const Indices&, float) const;
template bool FieldReader::read_with_gaps(const FieldIndex&, const Box&, View<double>, const IsNeeded&);
template bool FieldReader::read_with_gaps(const FieldIndex&, const Box&, View<float>, const IsNeeded&);

}  // namespace poisson3d::labelled
