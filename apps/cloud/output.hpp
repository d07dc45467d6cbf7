#pragma once

#include <string>

#include "cloud/model.hpp"
#include "common/netcdf_writer.hpp"

namespace poisson3d::cloud {

/// The model's NetCDF file, with one record for each `append`. Every call is collective.
template <class T>
class Output {
 public:
  Output(const app::Process& process, const std::string& path, const Case& setup, const Grid& grid, const Patch& patch);

  void append(double time, const Model<T>& model);
  /// Gives the file its name.
  void commit() { file_.commit(); }

 private:
  app::NetcdfWriter file_;
  const Case& setup_;
  const Patch& patch_;
  Index records_ = 0;
};

extern template class Output<double>;
extern template class Output<float>;

}  // namespace poisson3d::cloud
