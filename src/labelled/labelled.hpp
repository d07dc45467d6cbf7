#pragma once

/// From arrays with CF's attributes to a problem and its right side. The program and the Python package both go this
/// way, and only hand over their arrays, each as a StoredArray.
///
///   this folder  Units, times, and the axes that coordinates make.
///   variables/   One variable: its packing, coordinates and map, and where it holds the grid's points.
///   winds/       A wind's curl or divergence, and the conditions that it sets at the rim and the coasts.
///   fields/      The whole: stored_grid.hpp describes the problem, and right_side_reader.hpp gives f.
///
/// Wrong input throws Error. A call is local unless it says otherwise.

#include "labelled/fields/boundary_fields.hpp"
#include "labelled/fields/right_side_reader.hpp"
#include "labelled/fields/stored_grid.hpp"
#include "labelled/winds/wind_parts.hpp"
#include "support/ieee.hpp"
