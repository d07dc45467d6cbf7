# The C functions are part of the libraries that they wrap.
target_sources(poisson3d PRIVATE
  arguments.cpp failure.cpp general.cpp handle.cpp layout.cpp library.cpp own_calls.cpp problem.cpp typed_names.cpp)
if(POISSON3D_MPI)
  target_sources(poisson3d_mpi PRIVATE mpi.cpp)
endif()
