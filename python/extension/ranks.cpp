// A solver's duplicate of the caller's communicator, on which the package shares its own errors too.
#include <array>
#include <memory>
#include <span>
#include <string>

#include "convert.hpp"
#include "parallel/communicator.hpp"

namespace poisson3d::python {
namespace {

/// The library works on this one too, since a duplicate is not duplicated again.
struct Duplicate {
  std::shared_ptr<const detail::Communicator> communicator;
};

/// Collective. From the capsule that poisson3d._mpi made.
Duplicate duplicate(py::handle capsule) {
  const auto* given = static_cast<const Distribution*>(PyCapsule_GetPointer(capsule.ptr(), "poisson3d.Distribution"));
  if (given == nullptr) throw py::error_already_set();
  return {unlocked([&] { return given->communicator->duplicate(); })};
}

/// Collective. The bytes of the lowest rank that gives any, or none.
py::bytes first_given(const Duplicate& self, const py::bytes& mine) {
  const detail::Communicator& ranks = *self.communicator;
  std::string bytes = mine;
  unlocked([&] {
    std::array<double, 1> ranks_from_first{bytes.empty() ? 0.0 : ranks.size() - ranks.rank()};
    ranks.max(ranks_from_first);
    if (ranks_from_first[0] == 0) return;
    const int first = ranks.size() - static_cast<int>(ranks_from_first[0]);
    std::array<std::size_t, 1> length{bytes.size()};
    ranks.broadcast(std::as_writable_bytes(std::span(length)), first);
    bytes.resize(length[0]);
    ranks.broadcast(std::as_writable_bytes(std::span(bytes)), first);
  });
  return bytes;
}

}  // namespace

Distribution to_distribution(py::handle ranks, py::handle box) {
  if (ranks.is_none()) return {};
  return {ranks.cast<const Duplicate&>().communicator, to_box(box)};
}

void add_ranks(py::module_& module) {
  py::class_<Duplicate>(module, "Duplicate").def(py::init(&duplicate)).def("first_given", first_given);
}

}  // namespace poisson3d::python
