// The extension module poisson3d._mpi. It is apart from the rest so that MPI is loaded only when ranks are used.
#include "poisson3d/mpi.hpp"

#include <pybind11/pybind11.h>

#include <array>
#include <memory>
#include <string>

namespace poisson3d::python {
namespace {

namespace py = pybind11;

constexpr const char* capsule_name = "poisson3d.Distribution";

std::string library_version() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  return text.data();
}

/// The package has checked that MPI is running, and that `handle` is a communicator's Fortran handle.
py::capsule ranks_of(MPI_Fint handle) {
  auto distribution = std::make_unique<Distribution>(distribute(MPI_Comm_f2c(handle), {}));
  const auto destroy = [](PyObject* capsule) {
    delete static_cast<Distribution*>(PyCapsule_GetPointer(capsule, capsule_name));
  };
  return py::capsule(distribution.release(), capsule_name, +destroy);
}

}  // namespace

PYBIND11_MODULE(_mpi, module) {
#ifdef OPEN_MPI
  module.attr("open_mpi") = true;
#else
  module.attr("open_mpi") = false;
#endif
  module.def("library_version", library_version);
  module.def("ranks_of", ranks_of);
}

}  // namespace poisson3d::python
