#include "cloud/output.hpp"

namespace poisson3d::cloud {
namespace {

constexpr int format_version = 1;

app::Attributes described(const std::string& long_name, const std::string& units) {
  return {{"long_name", long_name}, {"units", units}};
}

std::string dimension_name(int axis, Place place) { return "xyz"[axis] + std::string(place == axis ? "_face" : ""); }

void write_grid(app::NetcdfWriter& file, const Grid& grid) {
  file.dimension("bounds", 2);
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> centres;
    std::vector<double> faces;
    std::vector<double> bounds;
    for (Index i = 0; i < grid.axis(axis).size(); ++i) {
      centres.push_back(grid.axis(axis).point(i));
      faces.push_back(grid.axis(axis).edge(i));
      bounds.insert(bounds.end(), {faces.back(), grid.axis(axis).edge(i + 1)});
    }
    const std::string name = dimension_name(axis, centre);
    const std::string face_name = dimension_name(axis, Place(axis));
    file.dimension(name, std::ssize(centres));
    file.variable(name, {name}, {{"long_name", "cell centre"}, {"units", "m"}, {"bounds", name + "_bounds"}}, centres);
    file.dimension(face_name, std::ssize(faces));
    file.variable(face_name, {face_name}, described("lower cell face", "m"), faces);
    file.variable(name + "_bounds", {name, "bounds"}, {}, bounds);
  }
}

void write_base_state(app::NetcdfWriter& file, const Grid& grid) {
  const auto profile = [&](const char* name, Place place, double Level::*member, const app::Attributes& attributes) {
    std::vector<double> values(grid.axis(2).size());
    for (Index k = 0; k < std::ssize(values); ++k) {
      values[k] = (place == centre ? grid.level(k) : grid.level_below(k)).*member;
    }
    file.variable(name, {dimension_name(2, place)}, attributes, values);
  };
  profile("base_density", centre, &Level::density, described("base-state density", "kg m-3"));
  profile("base_density_face", z_face, &Level::density, described("base-state density", "kg m-3"));
  profile("base_pressure", centre, &Level::pressure, described("base-state pressure", "Pa"));
  profile("base_theta", centre, &Level::theta, described("base-state potential temperature", "K"));
}

}  // namespace

template <class T>
Output<T>::Output(const app::Process& process, const std::string& path, const Case& setup, const Grid& grid,
                  const Patch& patch)
    : file_(process, path), setup_(setup), patch_(patch) {
  file_.global_attributes({{"format", "poisson3d-cloud"},
                           {"format_version", format_version},
                           {"source", "poisson3d-cloud " + std::string(version())},
                           {"case", setup.name}});
  file_.dimension("time", app::NetcdfWriter::unlimited);
  file_.variable("time", {"time"}, described("time since the start", "s"));
  write_grid(file_, grid);
  write_base_state(file_, grid);
}

template <class T>
void Output<T>::append(double time, const Model<T>& model) {
  const Box& box = patch_.box();
  const app::Hyperslab slab{{records_, box.begin[2], box.begin[1], box.begin[0]},
                            {1, box.extent(2), box.extent(1), box.extent(0)}};
  const std::vector<Index> strides{0, patch_.stride(2), patch_.stride(1), patch_.stride(0)};
  const auto field = [&](const char* name, const std::vector<T>& array, Place place,
                         const app::Attributes& attributes) {
    const std::array axes{dimension_name(0, place), dimension_name(1, place), dimension_name(2, place)};
    const Precision precision = std::is_same_v<T, float> ? Precision::float32 : Precision::float64;
    if (records_ == 0) file_.variable(name, {"time", axes[2], axes[1], axes[0]}, attributes, precision);
    file_.write<T>(name, {{slab, patch_.interior(array.data()).data, strides}});
  };
  const auto& state = model.state();
  const auto& diagnosed = model.diagnosed();
  file_.put("time", {records_}, time);
  field("u", state.velocity[0], x_face, described("velocity along x", "m s-1"));
  field("v", state.velocity[1], y_face, described("velocity along y", "m s-1"));
  field("w", state.velocity[2], z_face, described("vertical velocity", "m s-1"));
  field("p", diagnosed.pressure, centre, described("pressure perturbation over density", "m2 s-2"));
  field("theta_perturbation", diagnosed.theta_perturbation, centre,
        described("potential temperature perturbation", "K"));
  if (setup_.moist()) {
    field("total_water", state.water, centre, described("total water", "kg kg-1"));
    field("cloud_water", diagnosed.cloud_water, centre, described("cloud water", "kg kg-1"));
  }
  if (!model.solid().empty()) field("solid", model.solid(), centre, described("1 inside a building", "1"));
  ++records_;
}

template class Output<double>;
template class Output<float>;

}  // namespace poisson3d::cloud
