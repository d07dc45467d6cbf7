#include "common/netcdf_file.hpp"

#include <fcntl.h>
#include <netcdf.h>
#include <netcdf_meta.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#if defined(POISSON3D_WITH_MPI) && NC_HAS_PARALLEL4
#define POISSON3D_PARALLEL_NETCDF
#include <mpi.h>
#include <netcdf_par.h>
#endif

namespace poisson3d::app {
namespace {

int open_file(const char* path, NetcdfFile::Mode mode, int& id) {
  using enum NetcdfFile::Mode;
#ifdef POISSON3D_PARALLEL_NETCDF
  if (mode == update_together) return nc_open_par(path, NC_WRITE, MPI_COMM_WORLD, MPI_INFO_NULL, &id);
#endif
  if (mode == create) return nc_create(path, NC_NETCDF4 | NC_CLOBBER, &id);
  return nc_open(path, mode == read ? NC_NOWRITE : NC_WRITE, &id);
}

/// netCDF reports a failure of HDF5's lock as "HDF error" or "Permission denied", so this tries the same lock.
std::string locking_fault(const char* path, bool writing) {
  const int file = open(path, writing ? O_RDWR : O_RDONLY);
  if (file < 0) return "";
  const int error = flock(file, (writing ? LOCK_EX : LOCK_SH) | LOCK_NB) == 0 ? 0 : errno;
  close(file);
  if (error == 0) return "";
  if (error == EWOULDBLOCK) {
    return "HDF5's file locking failed, because another program has the file open for writing; if none has, set "
           "HDF5_USE_FILE_LOCKING=FALSE";
  }
  return fmt::format(
      "HDF5's file locking failed ({}), as on some cluster file systems; set HDF5_USE_FILE_LOCKING=FALSE",
      std::strerror(error));
}

}  // namespace

NetcdfFile::NetcdfFile(const std::filesystem::path& path, Mode mode, std::string name)
    : mode_(mode), name_(std::move(name)) {
  // netCDF-C would take some relative paths for the addresses of servers.
  const std::filesystem::path local = std::filesystem::weakly_canonical(std::filesystem::absolute(path));
  if (local.string().find('\\') != std::string::npos) {
    refuse("cannot {} {}: netCDF takes the backslash in its path for a slash", mode == Mode::read ? "read" : "write",
           name_);
  }
  const int status = open_file(local.c_str(), mode, id_);
  const bool vague = status == NC_EHDFERR || status == EACCES;
  const std::string fault = vague ? locking_fault(local.c_str(), mode != Mode::read) : "";
  if (!fault.empty()) fail("cannot {} {}: {}", mode == Mode::read ? "read" : "write", name_, fault);
  check(status);
}

bool NetcdfFile::can_update_together() {
#ifdef POISSON3D_PARALLEL_NETCDF
  return true;
#else
  return false;
#endif
}

NetcdfFile::~NetcdfFile() {
  if (id_ >= 0) nc_close(id_);
}

void NetcdfFile::check(int status) const {
  if (status == NC_NOERR) return;
  if (mode_ != Mode::read && status == NC_EHDFERR) {
    fail("cannot write {}: HDF5 failed, as it does when the disk or a quota is full", name_);
  }
  if (mode_ != Mode::read) fail("cannot write {}: {}", name_, nc_strerror(status));
  if (status == NC_EHDFERR) refuse("cannot read {}: it is truncated, damaged or still being written", name_);
  if (status == NC_ENOTNC) refuse("cannot read {}: it is not a NetCDF file", name_);
  refuse("cannot read {}: {}", name_, nc_strerror(status));
}

void NetcdfFile::close() { check(nc_close(std::exchange(id_, -1))); }

int NetcdfFile::variable_id(const std::string& variable) const {
  int id = 0;
  check(nc_inq_varid(id_, variable.c_str(), &id));
#ifdef POISSON3D_PARALLEL_NETCDF
  if (mode_ == Mode::update_together) check(nc_var_par_access(id_, id, NC_COLLECTIVE));
#endif
  return id;
}

}  // namespace poisson3d::app
