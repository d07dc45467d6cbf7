# A compiler may fuse a multiplication and an addition in a loop's vector body and not in its tail. The bits would then
# depend on where a rank's box begins. These files also ask for vectors in generic loops, which not all can have.
function(poisson3d_unfused_sources)
  poisson3d_core_sources(${ARGN})
  set_source_files_properties(${ARGN} TARGET_DIRECTORY poisson3d PROPERTIES
    COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU,Clang,IntelLLVM>:-ffp-contract=off>;$<$<CXX_COMPILER_ID:Clang,IntelLLVM>:-Wno-pass-failed>")
endfunction()

poisson3d_unfused_sources(
  custom_solver.cpp
  direct_problem.cpp
  engine.cpp
  fluxes/face_coefficients.cpp
  fluxes/face_rows.cpp
  fluxes/face_system.cpp
  fluxes/flux_system.cpp
  fluxes/flux_weights.cpp
  fluxes/k_scaling.cpp
  fluxes/regions.cpp
  fluxes/wall_smoother.cpp
  general_2d/general_solver.cpp
  iteration.cpp
  krylov/conjugate_gradients.cpp
  krylov/convergence.cpp
  krylov/error_gauge.cpp
  krylov/gmres.cpp
  krylov/history.cpp
  krylov/linear_system.cpp
  krylov/runs.cpp
  terrain/terrain_fluxes.cpp
  terrain/terrain_levels.cpp
  terrain/terrain_system.cpp
  variable_solver.cpp
  vector_grid.cpp)
poisson3d_core_sources(
  general_2d/assembly.cpp
  general_2d/samples.cpp
  general_2d/separable_fit.cpp
  general_2d/separable_preconditioner.cpp)
