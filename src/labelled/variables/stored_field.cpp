#include "labelled/variables/stored_field.hpp"

#include <algorithm>
#include <limits>

#include "kernels/simd/wide_vectors.hpp"
#include "labelled/field.hpp"
#include "labelled/variables/undeclared_fill.hpp"
#include "labelled/words.hpp"

namespace poisson3d::labelled {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr double infinity = std::numeric_limits<double>::infinity();

constexpr Index values_in_cache = Index{1} << 16;

using IndexRuns = std::array<IndexRun, 3>;

std::vector<IndexRuns> combinations(const Picks& picks) {
  std::vector<IndexRuns> all;
  const std::array runs{runs_of(picks[0]), runs_of(picks[1]), runs_of(picks[2])};
  for_each_index({std::ssize(runs[0]), std::ssize(runs[1]), std::ssize(runs[2])}, [&](const Indices& at) {
    all.push_back({runs[0][at[0]], runs[1][at[1]], runs[2][at[2]]});
  });
  return all;
}

Box indices_of(const IndexRuns& runs) {
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    const IndexRun& run = runs.at(axis);
    box.begin.at(axis) = run.step > 0 ? run.index : run.index - run.count + 1;
    box.end.at(axis) = box.begin.at(axis) + run.count;
  }
  return box;
}

/// The elements of `values` that belong to a box of indices within the runs, in the order of those indices.
template <class T>
View<T> part_for(View<T> values, const IndexRuns& runs, const Box& indices) {
  View<T> part{values.data, indices.extents(), values.strides};
  for (int axis = 0; axis < 3; ++axis) {
    const IndexRun& run = runs.at(axis);
    part.data += (run.position + run.step * (indices.begin.at(axis) - run.index)) * values.strides.at(axis);
    part.strides.at(axis) *= run.step;
  }
  return part;
}

/// Decodes a line in vector registers if it holds nothing but data that T can hold, and says whether it did.
template <class T>
bool decode_plain(const Packing& packing, const double* stored, Index length, T* values, Index step, FillWatch& watch) {
  double least = infinity;
  double most = -infinity;
  double zero = 0;  // unless one is not finite
#pragma omp simd reduction(min : least) reduction(max : most) reduction(+ : zero)
  for (Index i = 0; i < length; ++i) {
    least = stored[i] < least ? stored[i] : least;
    most = stored[i] > most ? stored[i] : most;
    zero += 0 * stored[i];
  }
  const auto scaled = packing.scaled();
  const double extreme =
      std::max(scaled(least), scaled(most), [](double a, double b) { return std::abs(a) < std::abs(b); });
  if (zero != 0 || !packing.are_all_data(least, most) || !(std::abs(extreme) <= std::numeric_limits<T>::max()))
    return false;
  for (Index i = 0; i < length; ++i) values[i * step] = static_cast<T>(scaled(stored[i]));
  watch.add(extreme, length, [&](Index i) { return scaled(stored[i]); });
  return true;
}

}  // namespace

StoredField::StoredField(DimensionMatch match, const Source& source)
    : match_(std::move(match)),
      packing_(*match_.variable, source.variable()->missing_value),
      least_fill_(source.variable()->missing_value ? infinity : (source.may_jump ? 0.99e20 : 0)) {
  const std::vector<std::string> names = match_.variable->dimension_names();
  for (int axis = 0; axis < 3; ++axis) {
    const auto found = std::ranges::find(names, match_.axes.at(axis));
    position_.at(axis) = found == names.end() ? -1 : static_cast<int>(found - names.begin());
  }
}

Hyperslab StoredField::within(Hyperslab slab, const Box& indices) const {
  for (int axis = 0; axis < 3; ++axis) {
    if (position_.at(axis) < 0) continue;
    slab.start[position_.at(axis)] = indices.begin.at(axis);
    slab.count[position_.at(axis)] = indices.extent(axis);
  }
  return slab;
}

double StoredField::stored_at(const FieldIndex& field, const Indices& index) const {
  std::vector<double> numbers;
  match_.variable->read(within(field_slab(match_, field, false), {index, shifted(index, {1, 1, 1})}), numbers);
  return numbers[0];
}

void StoredField::visit_stored(const FieldIndex& field, const Box& indices, std::size_t batch, const Visit& visit) {
  const auto visit_part = [&](const Hyperslab& part, const Hyperslab& held, const std::vector<double>& numbers) {
    const std::vector<Index> strides = held.strides();
    View<const double> stored{numbers.data(), {1, 1, 1}, {}};
    for (std::size_t n = 0; n < strides.size(); ++n) stored.data += (part.start[n] - held.start[n]) * strides[n];
    Box box{{0, 0, 0}, {1, 1, 1}};
    for (int axis = 0; axis < 3; ++axis) {
      const int n = position_.at(axis);
      if (n < 0) continue;
      box.begin.at(axis) = part.start[n];
      box.end.at(axis) = part.start[n] + part.count[n];
      stored.extents.at(axis) = part.count[n];
      stored.strides.at(axis) = strides[n];
    }
    visit(box, stored);
  };
  const Hyperslab own = within(field_slab(match_, field, false), indices);
  const Hyperslab wide = within(field_slab(match_, field, true), indices);
  if (wide != own) {
    batches_.resize(std::max(batches_.size(), batch + 1));
    auto& [held, numbers] = batches_[batch];
    if (held != wide) match_.variable->read(held = wide, numbers);
    return visit_part(own, held, numbers);
  }
  for (const Hyperslab& part : own.cut(values_in_cache)) {
    match_.variable->read(part, numbers_);
    visit_part(part, part, numbers_);
  }
}

/// A record is a whole field, or one step along its slowest axis if it has three or that one is unlimited.
bool StoredField::is_unwritten(const FieldIndex& field, const Indices& index) {
  if (!uses_whole_range_) {
    const Variable all = match_.variable->unnarrowed();
    const bool is_one = all.array().holds_one_field();
    uses_whole_range_ = packing_.uses_whole_range(all, is_one ? field_slab(match_, field, false) : all.whole());
  }
  if (!*uses_whole_range_) return true;
  const auto slowest = std::ranges::min_element(position_, {}, [](int n) { return static_cast<unsigned>(n); });
  const bool stepped = *slowest >= 0 && (std::ranges::min(position_) >= 0 || match_.dimensions[*slowest].unlimited);
  const Index step = stepped ? index.at(slowest - position_.begin()) : 0;
  unwritten_.resize(std::max<std::size_t>(unwritten_.size(), step + 1));
  if (unwritten_[step]) return *unwritten_[step];
  Hyperslab record = field_slab(match_, field, false);
  if (stepped) record.start[*slowest] = step;
  if (stepped) record.count[*slowest] = 1;
  std::vector<double> numbers;
  unwritten_[step] = record.size() > 1 && std::ranges::all_of(record.cut(Index{1} << 12), [&](const Hyperslab& part) {
                       match_.variable->read(part, numbers);
                       return std::ranges::all_of(numbers, [&](double stored) { return packing_.is_doubtful(stored); });
                     });
  return *unwritten_[step];
}

/// The value at `index` stands out in this rank's part, so it is judged beside the whole field.
void StoredField::refuse_fill(const FieldIndex& field, const Indices& index) const {
  FillWatch watch;
  std::vector<double> numbers;
  for (const Hyperslab& part : field_slab(match_, field, false).cut()) {
    match_.variable->read(part, numbers);
    for (const double stored : numbers) {
      if (std::isfinite(packing_.unpack(stored))) watch.add(packing_.unpack(stored));
    }
  }
  const double value = packing_.unpack(stored_at(field, index));
  if (!watch.sees_fill() || !watch.is_extreme(value)) return;
  refuse("{} holds {:.7g} at {}, which is plainly a fill value, though no attribute says so{}",
         match_.variable->title(), value, where(field, index), match_.variable->advice(Remedy::undeclared_fill));
}

template <class T>
bool StoredField::read(const FieldIndex& field, const Picks& picks, View<T> values, const IsNeeded& is_needed) {
  bool finite =
      std::ranges::none_of(picks, [](const auto& list) { return std::ranges::count(list, IndexMap::absent) > 0; });
  if (!finite) for_each_index(values.extents, [&](const Indices& at) { values[at] = static_cast<T>(not_a_number); });
  unwritten_.clear();
  if (match_.variable->array().holds_one_field()) uses_whole_range_.reset();
  FillWatch watch;
  std::size_t batch = 0;
  for (const IndexRuns& runs : combinations(picks)) {
    visit_stored(field, indices_of(runs), batch++, [&](const Box& indices, View<const double> stored) {
      const View<T> part = part_for(values, runs, indices);
      const auto decode = [&](const Indices& at) {
        const double number = stored[at];
        double value = packing_.unpack(number);
        if (packing_.defies_stale_range(number)) {
          refuse(
              "{} holds {:g}, outside a valid range of short integers. If that range is left from when the values "
              "were packed, delete its attribute, and otherwise give it the values' type",
              match_.variable->title(), number);
        }
        if (packing_.is_doubtful(number) && is_unwritten(field, shifted(at, indices.begin))) {
          value = not_a_number;
        }
        if (std::abs(value) <= std::numeric_limits<T>::max()) {
          watch.add(value);
        } else {
          if (!std::isnan(value)) value = std::copysign(infinity, value);
          finite = false;
        }
        part[at] = static_cast<T>(value);
      };
      const int along = fastest_axis(stored);
      const Index length = stored.extents.at(along);
      for_each_line(stored.extents, along, [&](const Indices& start) {
        bool is_plain = stored.strides.at(along) == 1;
        detail::with_wide_vectors([&] {
          is_plain =
              is_plain && decode_plain(packing_, &stored[start], length, &part[start], part.strides.at(along), watch);
        });
        for (Index i = 0; i < length && !is_plain; ++i) decode(detail::moved(start, along, i));
      });
    });
  }
  if (std::abs(watch.extreme()) < least_fill_ || !watch.suspects_fill()) return finite;
  std::optional<Indices> suspect;
  for_each_index(values.extents, [&](const Indices& at) {
    if (!suspect && std::isfinite(values[at]) && watch.is_extreme(values[at]) && is_needed(at)) suspect = at;
  });
  if (suspect) refuse_fill(field, {picks[0][(*suspect)[0]], picks[1][(*suspect)[1]], picks[2][(*suspect)[2]]});
  return finite;
}

template bool StoredField::read(const FieldIndex&, const Picks&, View<double>, const IsNeeded&);
template bool StoredField::read(const FieldIndex&, const Picks&, View<float>, const IsNeeded&);

std::string StoredField::fault(const FieldIndex& field, const Indices& index) const {
  const double stored = stored_at(field, index);
  const std::string fault = packing_.fault(stored);
  return fault.empty() ? fmt::format("{:g}, too large for single precision,", packing_.unpack(stored)) : fault;
}

std::string StoredField::where(const FieldIndex& field, const Indices& index) const {
  std::vector<std::string> parts;
  for (int axis = 0; axis < 3; ++axis) {
    if (position_.at(axis) >= 0) parts.push_back(fmt::format("{} index {}", match_.axes.at(axis), index.at(axis)));
  }
  if (!match_.further.empty() && !field.indices.empty()) parts.push_back(field.label());
  return joined(parts);
}

}  // namespace poisson3d::labelled
