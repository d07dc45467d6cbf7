#pragma once

/// From arrays with named coordinates, as NetCDF files and xarray hold them, to what the solver takes.
///
///   1. coordinate.hpp  Which coordinate is the latitude, the longitude or the height.
///   2. spacing.hpp     A coordinate's values become an axis.
///   3. grid.hpp        The axes become a Problem.
///   4. index_map.hpp   Where each of an axis's points lies in an array.
///   5. poles.hpp       A right side's pole rows are made fit to use; or
///      winds.hpp       the right side is the curl or the divergence of a wind.
///   6. undeclared_fill.hpp  Finds a value such as -999 that stands for a missing one.
///
/// Nothing here reads a file or communicates. Wrong input throws Error, whose message the caller should prefix with the
/// name of the coordinate or array.

#include "labelled/coordinate.hpp"
#include "labelled/grid.hpp"
#include "labelled/index_map.hpp"
#include "labelled/poles.hpp"
#include "labelled/spacing.hpp"
#include "labelled/undeclared_fill.hpp"
#include "labelled/units.hpp"
#include "labelled/winds.hpp"
#include "support/ieee.hpp"
