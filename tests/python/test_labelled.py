"""invert, streamfunction and velocity_potential, against spherical harmonics and waves."""

import pickle
import warnings

import dask
import numpy as np
import pytest
import xarray as xr

import poisson3d as p3
from poisson3d import _native

LAT, LON = np.linspace(90, -90, 61), np.arange(0, 360, 3.0)


def on_globe(function, lat=LAT, lon=LON, names=("lat", "lon"), **attributes):
    values = function(np.radians(lat)[:, None], np.radians(lon)[None, :]) + np.zeros((len(lat), len(lon)))
    return xr.DataArray(values, dict(zip(names, (lat, lon))), names, attrs=attributes)


def psi(lat, lon):
    return np.sin(lat) * (1 + np.cos(lat) * np.cos(lon))


def vorticity(lat, lon):
    return -np.sin(lat) * (2 + 6 * np.cos(lat) * np.cos(lon))


def chi(lat, lon):
    return np.cos(lat) * np.sin(lon)


def east(lat, lon):
    return -np.cos(lat) - np.cos(2 * lat) * np.cos(lon) + np.cos(lon)


def north(lat, lon):
    return -2 * np.sin(lat) * np.sin(lon)


def assert_close(found, exact, tolerance=5e-3):
    assert found.dims == exact.dims
    assert float(abs(found - exact).max(skipna=False)) < tolerance


GRIDS = {"poles": (LAT, LON), "cells": (np.arange(-88.5, 90, 3), LON - 178.5), "one pole": (LAT[:-1], LON),
         "repeated longitude": (LAT[::-1], np.arange(0, 361, 3.0)), "westwards": (LAT, LON[::-1]),
         "Gaussian": (np.degrees(np.arcsin(np.polynomial.legendre.leggauss(64)[0])), LON)}


@pytest.mark.parametrize("grid", GRIDS)
def test_global_grids(grid):
    def field(function):
        return on_globe(function, *GRIDS[grid])

    assert_close(p3.invert(field(vorticity), radius=2) / 4, field(psi))
    assert_close(p3.streamfunction(field(east), field(north), radius=2) / 2, field(psi))
    assert_close(p3.velocity_potential(field(east), field(north), radius=1), field(chi))


def test_labels_precision_and_order_are_kept():
    level = xr.DataArray([1.0, -2.0], {"level": [850, 200]})
    field = (on_globe(vorticity, names=("row", "column")) * level).transpose("column", "level", "row").astype("f4")
    field.row.attrs["units"], field.level.attrs["units"], field.attrs["units"] = "degrees_north", "hPa", "s**-1"
    field = field.assign_coords(member=3)
    before = field.copy(deep=True)
    u = p3.invert(field, radius=1, coordinates={"lon": "column"})
    assert_close(u, (on_globe(psi, names=("row", "column")) * level).transpose(*field.dims), 1e-2)
    assert (u.dtype, u.units, u.level.units, u.row.units, u.member) == ("f4", "m2 s-1", "hPa", "degrees_north", 3)
    xr.testing.assert_identical(field, before)


def test_staggered_winds_in_knots():
    lat, lon = np.arange(-88.5, 90, 3), LON + 1.5
    u = on_globe(east, lat, LON, ("lat", "lon_u"), units="knots")
    v = on_globe(north, LAT[::-1], lon, ("lat_v", "lon"), units="kt")
    found = p3.streamfunction(u, v, radius=1)
    assert found.units == "m2 s-1"
    assert_close(found * 3600 / 1852, on_globe(psi, lat, lon))


def test_a_region_with_its_rim():
    lat, lon = np.linspace(60, 20, 41), np.linspace(-30, 30, 61)
    field, exact = on_globe(vorticity, lat, lon), on_globe(psi, lat, lon)
    field[0] = np.nan
    assert_close(p3.invert(field, radius=1, ends={"lat": "dirichlet", "lon": "dirichlet"}, rim=exact), exact, 1e-4)
    with pytest.raises(ValueError, match="'lat'"):
        p3.invert(field)


def test_a_cartesian_grid_in_kilometres():
    x = xr.DataArray(np.arange(0.5, 32), dims="xt", attrs={"units": "km"})
    y = xr.DataArray(np.arange(500, 16000, 1000), dims="y", attrs={"units": "m"})
    k = 2 * np.pi / 32
    exact = (np.sin(k * x) * np.sin(k * y / 1000)).assign_coords(xt=x, y=y)
    ends = {"x": "periodic", "y": "dirichlet"}
    assert_close(p3.invert(-2 * (k / 1000)**2 * exact, ends=ends), exact)
    u, v = -np.sin(k * x) * np.cos(k * y / 1000), np.cos(k * x) * np.sin(k * y / 1000)
    u, v = (each.assign_coords(xt=x, y=y) * k / 1000 for each in (u, v))
    assert_close(p3.streamfunction(u, v, ends=ends), exact, 1e-2)


@pytest.mark.parametrize("hole, attributes", [(np.nan, {}), (-999.0, {"missing_value": -999.0})])
def test_missing_values_are_never_data(hole, attributes):
    field = on_globe(vorticity, **attributes)
    zeroed = field.copy()
    field[20:25, 30:40], zeroed[20:25, 30:40] = hole, 0
    for call in (lambda: p3.invert(field), lambda: p3.streamfunction(field, field)):
        with pytest.raises(p3.NotFiniteError, match="missing value.*index 20"):
            call()
    xr.testing.assert_allclose(p3.invert(field, missing="zero"), p3.invert(zeroed))
    xr.testing.assert_allclose(p3.streamfunction(field, field, missing="zero"), p3.streamfunction(zeroed, zeroed))


@pytest.mark.parametrize("fill", [-999, 1e20])
def test_an_undeclared_fill_is_refused(fill):
    field = on_globe(vorticity)
    field[20, 30] = fill
    for call in (lambda: p3.invert(field, missing="zero"), lambda: p3.velocity_potential(0 * field, field)):
        with pytest.raises(ValueError, match="fill value"):
            call()
    assert p3.invert(field.assign_attrs(missing_value=np.nan)).notnull().all()


def test_an_ocean():
    """sin(lat)^3 - 3 sin(lat) / 4 has no flux through 30 degrees north or south."""
    lat = np.arange(-89, 90, 2.0)
    sea = xr.DataArray(abs(lat) < 30, {"lat": lat})
    field = on_globe(lambda lat, lon: 7.5 * np.sin(lat) - 12 * np.sin(lat)**3, lat).where(sea)
    found = p3.invert(field, radius=1, missing="solid")
    assert (found.isnull() == ~sea).all()
    assert_close(found[sea], on_globe(lambda lat, lon: np.sin(lat)**3 - 0.75 * np.sin(lat), lat)[sea])


def test_the_vorticity_of_a_sea_needs_a_word_on_its_coast():
    x = xr.DataArray(np.arange(9.0), {"x": np.arange(9.0)})
    field = xr.where(x % 8 > 0, -2.0, np.nan)
    for unclear in (field, (field * (x - 4)).rename("vorticity")):
        with pytest.raises(ValueError, match="coast='zero'"):
            p3.invert(unclear, ends={"x": "neumann"}, missing="solid")
    found = p3.invert(field, ends={"x": "neumann"}, missing="solid", coast="zero")
    np.testing.assert_allclose(found[1:-1], (x * (8 - x))[1:-1], atol=1e-8)


def test_units_in_the_data_and_packed_values():
    u, v = on_globe(east), on_globe(north)
    assert_close(p3.streamfunction((2 * u).assign_attrs(scale_factor=0.5), v, radius=1), on_globe(psi))
    quantity = pytest.importorskip("pint").UnitRegistry(force_ndarray_like=True).Quantity
    u, v = (each.copy(data=quantity(3.6 * each.values, "km / hour")) for each in (u, v))
    assert_close(p3.streamfunction(u, v, radius=1), on_globe(psi))


def test_a_pole_divided_by_its_cosine_is_mended():
    field = on_globe(vorticity)
    field[0] = 1e16 * np.sin(np.radians(LON))
    with pytest.warns(RuntimeWarning, match="cos 90"):
        assert_close(p3.invert(field, radius=1), on_globe(psi))


def test_dask_stays_lazy_and_plans_once(monkeypatch):
    plans, plan = [], _native.Inversion
    monkeypatch.setattr(_native, "Inversion", lambda request: plans.append(request) or plan(request))
    time = xr.DataArray(np.arange(6.0), dims="time")
    u, v = ((time * on_globe(part)).chunk({"time": 2, "lon": 50}) for part in (east, north))

    def refuse(*arguments, **keywords):
        raise AssertionError("computed")

    with dask.config.set(scheduler=refuse):
        lazy = p3.streamfunction(u, v, radius=1)
    assert lazy.chunks[0] == (2, 2, 2)
    assert_close(lazy.compute(scheduler="synchronous"), time * on_globe(psi), 2e-2)
    assert len(plans) == 1
    assert_close(pickle.loads(pickle.dumps(p3.invert(on_globe(vorticity).chunk(), radius=1))).compute(), on_globe(psi))
    assert_close(lazy.compute(scheduler="threads", num_workers=3), time * on_globe(psi), 2e-2)


FIELD = on_globe(vorticity)


@pytest.mark.parametrize("call, cause", [
    (lambda: p3.invert(FIELD.values), "DataArray"), (lambda: p3.invert(FIELD.drop_vars("lon")), "longitude coordinate"),
    (lambda: p3.invert(FIELD, ends={"lat": "pole", "x": "periodic"}), "mixes"),
    (lambda: p3.invert(FIELD, ends={"lon": "wall"}), "'wall'"), (lambda: p3.invert(FIELD, radius=-1), "radius"),
    (lambda: p3.invert(FIELD, missing="skip"), "'zero'"), (lambda: p3.invert(FIELD, rim=FIELD), "Dirichlet"),
    (lambda: p3.invert(FIELD, coast="zero"), "missing='solid'"), (lambda: p3.invert(FIELD[:0]), "latitude"),
    (lambda: p3.invert(FIELD[:1]), "axis lat"), (lambda: p3.invert(FIELD.assign_coords(lon=LON * np.nan)), "lon.*NaN"),
    (lambda: p3.invert(FIELD.stack(cell=("lat", "lon"))), "unstructured"),
    (lambda: p3.streamfunction(FIELD, FIELD[::2]), "lat"),
    (lambda: p3.streamfunction(FIELD.assign_attrs(units="K"), FIELD), "'K'"),
    (lambda: p3.invert(xr.DataArray(np.eye(3), {"lat": (("j", "i"), np.eye(3))}, ("j", "i"))), "curvilinear")])
def test_refusals(call, cause):
    with warnings.catch_warnings(), pytest.raises(ValueError, match=cause):
        warnings.simplefilter("ignore")
        call()
