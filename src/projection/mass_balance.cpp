#include "projection/mass_balance.hpp"

namespace poisson3d::detail {

template <class T>
MassBalance<T>::MassBalance(const Subdomain& domain, Enclosure<T> enclosure)
    : domain_(domain),
      vertical_(domain.problem.dimensions() - 1),
      volumes_(std::move(enclosure.volumes)),
      has_singular_region_(std::ranges::any_of(volumes_, [](double volume) { return volume != 0; })),
      along_lid_(std::move(enclosure.along_lid)),
      nets_(volumes_.size()),
      totals_(volumes_.size()),
      speeds_(volumes_.size()) {
  const Runs& fluid = enclosure.cells;
  std::vector<Run> runs;
  for (int end = 0; end < 6; ++end) {
    const int axis = end / 2;
    const int side = end % 2;
    if (!is_at_end(domain, axis, side)) continue;
    const Index last = side * (domain.box.extent(axis) - 1);
    for (const Run& run : fluid.list()) {
      const Index first = last - run.start[axis];
      const bool is_along = axis == fluid.axis();
      if (volumes_[run.group] == 0 || first < 0 || first >= (is_along ? run.length : 1)) continue;
      bool follows = false;
      for (Index i = first; i < (is_along ? first + 1 : run.length); ++i) {
        const Indices cell = fluid.place(run, i);
        const double weight = fluid.volumes(run)(i) * enclosure.weight(axis, side, cell);
        if (weight != 0 && !follows) {
          runs.push_back({std::ssize(weights_), cell, 0, run.group});
          ends_.push_back(end);
        }
        follows = weight != 0;
        if (!follows) continue;
        ++runs.back().length;
        weights_.push_back(weight);
      }
    }
  }
  cells_ = Runs(fluid.grid(), std::move(runs), fluid.groups());
  const Outflow outflow = domain.options.outflow;
  if (outflow == Outflow::sides || outflow == Outflow::lid) before_letting_out_.resize(weights_.size());
}

template <class T>
MassBalance<T>::Face MassBalance<T>::face_of(const Run& run, Index i) const {
  const int end = ends_[&run - cells_.list().data()];
  return {end / 2, end % 2, moved(cells_.place(run, i), end / 2, end % 2), run.offset + i};
}

template <class T>
double MassBalance<T>::outward(const Wind<const T>& wind, const Face& face) const {
  const double speed = wind(face.axis, face.at) - (along_lid_ && is_lid(face) ? along_lid_(wind, face.at) : 0);
  return face.side == 0 ? -speed : speed;
}

/// For each region, the flux that speed(face) would carry.
template <class T>
template <class Speed>
void MassBalance<T>::integrate(std::vector<double>& totals, const Speed& speed) const {
  cells_.sum_by_group(totals, [&](const Run& run, Sum& total) {
    total.add(run.length, [&](Index i) { return weights_[run.offset + i] * speed(face_of(run, i)); });
  });
}

template <class T>
void MassBalance<T>::find_nets(const Wind<const T>& wind) {
  integrate(nets_, [&](const Face& face) { return outward(wind, face); });
}

template <class T>
bool MassBalance<T>::may_blow(const Wind<const T>& wind) const {
  if (along_lid_) return true;
  for (int end = 0; end < 6 && has_singular_region_; ++end) {
    if (!is_at_end(domain_, end / 2, end % 2)) continue;
    const View<const T> faces = inwards(wind.given[end / 2], end / 2, end % 2, 0);
    const BoxLines lines(faces, 1);
    const auto count_moving = [&, step = faces.strides[lines.axis()]](const Indices& start) {
      return line_sum(lines.length(), [&, line = &faces[start]](Index i) { return line[i * step] != 0 ? 1.0 : 0.0; });
    };
    if (lines.sum(count_moving) != 0) return true;
  }
  return false;
}

template <class T>
double MassBalance<T>::even_divergence(const Wind<const T>& wind) {
  if (volumes_[0] == 0) return 0;
  find_nets(wind);
  return nets_[0] / volumes_[0];
}

template <class T>
void MassBalance<T>::let_out(const Wind<T>& wind) {
  if (!has_singular_region_) return;
  const Wind<const T> read = for_reading(wind);
  const bool by_lid = domain_.options.outflow == Outflow::lid;
  // A wall whose wind is 0 only to round-off stays a wall.
  const double least_leaving = by_lid ? 0 : wind_round_off<T> * cells_.maxima_by_run<1>([&](const Run& run) {
    return [&](Index i) { return std::array{std::abs(outward(read, face_of(run, i)))}; };
  })[0];
  const auto is_outlet = [&](const Face& face) {
    if (is_lid(face) && (by_lid || along_lid_)) return by_lid;
    return !by_lid && outward(read, face) > least_leaving;
  };
  find_nets(read);
  std::vector<double>& areas = totals_;
  integrate(areas, [&](const Face& face) { return is_outlet(face) ? 1.0 : 0.0; });
  for (std::size_t region = 0; region < nets_.size(); ++region) {
    speeds_[region] = areas[region] > 0 && std::isfinite(nets_[region]) ? -nets_[region] / areas[region] : 0;
  }
  const auto add_speeds = [&] {
    cells_.each([&](const Run& run) {
      for (Index i = 0; i < run.length; ++i) {
        const Face face = face_of(run, i);
        T& value = wind(face.axis, face.at);
        before_letting_out_[face.number] = value;
        if (is_outlet(face)) value = static_cast<T>(value + (2 * face.side - 1) * speeds_[run.group]);
      }
    });
  };
  add_speeds();
  if (along_lid_ && !by_lid && speeds_[0] != 0) {
    // Under a lid that slopes, the wind at a side also changes what crosses the lid. The change is linear.
    const double before = nets_[0];
    find_nets(read);
    restore(wind);
    if (std::abs(nets_[0]) < std::abs(before) / 2) speeds_[0] *= before / (before - nets_[0]);
    add_speeds();
    return find_nets(read);
  }
  for (std::size_t region = 0; region < nets_.size(); ++region) nets_[region] = areas[region] > 0 ? 0 : nets_[region];
}

template <class T>
void MassBalance<T>::restore(const Wind<T>& wind) const {
  cells_.each([&](const Run& run) {
    for (Index i = 0; i < run.length; ++i) {
      const Face face = face_of(run, i);
      wind(face.axis, face.at) = before_letting_out_[face.number];
    }
  });
}

template <class T>
void MassBalance<T>::require_balance(const MediumOnGrid& medium, const Wind<const T>& wind, double harmless,
                                     double& excused) {
  if (!has_singular_region_) return;
  if (domain_.options.outflow == Outflow::refuse) find_nets(wind);
  std::ranges::fill(totals_, 0);
  const auto is_round_off = [&](std::size_t region) { return std::abs(nets_[region]) <= totals_[region]; };
  const auto first_above = [&](double divergence) {
    std::size_t region = 0;
    while (region < nets_.size() &&
           (is_round_off(region) || std::abs(nets_[region]) <= divergence * volumes_[region])) {
      ++region;
    }
    return region;
  };
  // Round-off is a share of each flux, and the whole of one that is itself round-off. The second needs a pass over the
  // wind, so it is tried last.
  for (const bool has_noise : {false, true}) {
    if (first_above(2 * excused) == nets_.size()) break;
    const double noise = has_noise ? wind_round_off<T> * largest_speed(domain_, medium, wind) : 0;
    integrate(totals_, [&](const Face& face) {
      const double speed = std::abs(outward(wind, face));
      return speed <= noise ? speed : wind_round_off<T> * speed;
    });
  }
  if (const std::size_t region = first_above(std::max(2 * excused, harmless)); region < nets_.size())
    refuse(wind, region);
  for (std::size_t region = 0; region < nets_.size(); ++region) {
    if (nets_[region] != 0 && is_round_off(region))
      excused = std::max(excused, std::abs(nets_[region]) / volumes_[region]);
  }
}

template <class T>
void MassBalance<T>::refuse(const Wind<const T>& wind, std::size_t region) {
  integrate(totals_, [&](const Face& face) { return std::abs(outward(wind, face)); });
  double volume = 1;
  for (const Axis& axis : domain_.problem.axes) volume *= axis.edge(axis.size()) - axis.edge(0);
  const double net = volume * nets_[region];
  const double gross = volume * totals_[region];
  const char* advice = "Balance the wind, or set the option outflow to sides, lid or spread";
  if (domain_.options.outflow == Outflow::lid) advice = "The option outflow is lid, but no open face of a lid is there";
  if (domain_.options.outflow == Outflow::sides) advice = "The option outflow is sides, but no side can let that out";
  fail(ErrorCode::invalid_argument, "a mass flux of ", (gross - net) / 2, " enters ",
       nets_.size() > 1 ? concatenate("region ", region, " (counted from 0)") : "the domain", " and ",
       (gross + net) / 2, " leaves it, and no pressure can remove the divergence of the excess, ", std::abs(net), ". ",
       advice);
}

template <class T>
Index MassBalance<T>::bytes() const {
  return cells_.bytes() + static_cast<Index>(std::span(ends_).size_bytes() + std::span(weights_).size_bytes() +
                                             std::span(before_letting_out_).size_bytes());
}

template class MassBalance<double>;
template class MassBalance<float>;

}  // namespace poisson3d::detail
