find_package(Iconv REQUIRED)
find_package(muparser CONFIG REQUIRED)
find_package(tomlplusplus CONFIG REQUIRED)

# input opens variables, problem_file describes a problem, output reports and writes, and solve runs the commands.
# Each of these folders includes only those before it.
add_executable(poisson3d_program
  main.cpp
  input/classic_length.cpp
  input/expression.cpp
  input/netcdf_array.cpp
  problem_file/axes.cpp
  problem_file/axis_table.cpp
  problem_file/general_table.cpp
  problem_file/iteration_tables.cpp
  problem_file/problem_file.cpp
  problem_file/setting.cpp
  problem_file/text.cpp
  problem_file/values.cpp
  output/copy_variable.cpp
  output/field_writer.cpp
  output/solution_file.cpp
  output/summary.cpp
  solve/command_files.cpp
  solve/direct_equation.cpp
  solve/iterated_equation.cpp
  solve/measures.cpp
  solve/own_box.cpp
  solve/solve_command.cpp
  solve/solve_fields.cpp
  solve/winds_command.cpp)
set_target_properties(poisson3d_program PROPERTIES OUTPUT_NAME poisson3d)
target_include_directories(poisson3d_program PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(poisson3d_program
  PRIVATE poisson3d_app_common Iconv::Iconv muparser::muparser tomlplusplus::tomlplusplus)
poisson3d_warnings(poisson3d_program)
poisson3d_install_program(poisson3d_program)

add_subdirectory(bench)
