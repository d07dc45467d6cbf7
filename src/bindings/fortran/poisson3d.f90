!> The Fortran interface. Callers use this module alone, and every name that it gives begins with poisson3d_.
!>
!> - Axes and points are counted from 1.
!> - A field is an array of kind `wp`, which is real64 or real32 as the plan says. It has one dimension an axis, shown
!>   as `(..)`, and covers this rank's box. It stays the caller's, and a section is not copied.
!> - Arguments in brackets are optional. A wind has one component an axis, so in two dimensions leave out `w`.
!> - `stat` and `errmsg` work as in ALLOCATE: they take the status and the cause of a failure, and without `stat` an
!>   error stops the program.
!> - A `boundary` that is left out holds zeros. `options` and `iteration` that are left out are the defaults.
module poisson3d
  use poisson3d_errors
  use poisson3d_general
  use poisson3d_layouts
  use poisson3d_masks_1d
  use poisson3d_masks_2d
  use poisson3d_masks_3d
  use poisson3d_media
  use poisson3d_own_procedures
  use poisson3d_own_real32, only: poisson3d_model_real32, poisson3d_plan_custom
  use poisson3d_own_real64, only: poisson3d_model_real64, poisson3d_plan_custom
  use poisson3d_plans
  use poisson3d_problems
  use poisson3d_ranks
  use poisson3d_real32
  use poisson3d_real32_1d
  use poisson3d_real32_2d
  use poisson3d_real32_3d
  use poisson3d_real64
  use poisson3d_real64_1d
  use poisson3d_real64_2d
  use poisson3d_real64_3d
  use poisson3d_settings
  use poisson3d_solves, only: poisson3d_report, poisson3d_iteration_report, poisson3d_residual_norms
  use poisson3d_views, only: poisson3d_boundary, poisson3d_data, poisson3d_function, poisson3d_values
  implicit none

  private :: conclude, refuse, from_c_text, listed, with_counting_note
  private :: any_plan, any_medium_plan, adopt, strategy_at
  private :: new_axis, new_c_problem, dimensions_of, no_points, at_cells, at_nodes, at_rows
  private :: to_c_box, from_c_box
  private :: held_options, name_length, to_c_options, to_c_iteration, to_c_precision
end module
