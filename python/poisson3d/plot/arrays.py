"""Arrays in memory, made to look like the little of a netCDF4.Dataset that slices.py reads."""

from typing import Any

import netCDF4
import numpy as np

from .inputs import WrongInput

# The geometries of a Problem, as a solution's file names them.
FILE_GEOMETRY = {"polar": "cylindrical", "axisymmetric-cylindrical": "cylindrical",
                 "axisymmetric-spherical": "spherical", "sphere": "spherical", "layer": "angular layer"}
EPOCH = "seconds since 1970-01-01"


class Labelled:
    def __init__(self, attributes: dict[str, Any]) -> None:
        self.attributes = attributes

    def ncattrs(self) -> list[str]:
        return list(self.attributes)

    def getncattr(self, name: str) -> Any:
        return self.attributes[name]


class Variable(Labelled):
    """`data` is indexed only where it is read, so a lazy array stays so."""

    def __init__(self, name: str, dimensions: Any, data: Any, attributes: dict[str, Any]) -> None:
        super().__init__(attributes)
        self.name, self.dimensions, self.data = name, tuple(map(str, dimensions)), data
        self.shape, self.ndim, self.datatype = data.shape, data.ndim, data.dtype

    def __getitem__(self, key: Any) -> Any:
        return self.data[key]


class Dataset(Labelled):
    def __init__(self, variables: list[Variable], attributes: dict[str, Any]) -> None:
        super().__init__(attributes)
        self.variables = {variable.name: variable for variable in variables}
        self.dimensions = {name: range(size) for variable in variables
                           for name, size in zip(variable.dimensions, variable.shape)}

    def __getitem__(self, name: str) -> Variable:
        return self.variables[name]


def coordinate_of(name: str, coordinate: Any) -> Variable:
    """Dates become numbers again, as in a file."""
    data, attributes = coordinate.variable, dict(coordinate.attrs)
    if coordinate.dtype.kind == "M":
        data = (coordinate.values - np.datetime64("1970-01-01")) / np.timedelta64(1, "s")
        attributes.update(units=EPOCH, calendar="proleptic_gregorian")
    elif coordinate.dtype.kind == "O" and coordinate.ndim == 1 and coordinate.size > 0:
        calendar = getattr(coordinate.values[0], "calendar", None)
        if calendar:
            data = np.asarray(netCDF4.date2num(coordinate.values, EPOCH, calendar))
            attributes.update(units=EPOCH, calendar=calendar)
    return Variable(name, coordinate.dims, data, attributes)


def from_xarray(source: Any) -> Dataset:
    """From a DataArray or a Dataset."""
    is_dataset = hasattr(source, "data_vars")
    fields = source.data_vars if is_dataset else {"u" if source.name is None else source.name: source}
    variables = [coordinate_of(str(name), coordinate) for name, coordinate in source.coords.items()]
    for name, field in fields.items():
        attributes = {**field.attrs, "coordinates": " ".join(map(str, field.coords))}
        variables.append(Variable(str(name), field.dims, field.variable, attributes))
    return Dataset(variables, dict(source.attrs) if is_dataset else {})


def from_problem(problem: Any, values: Any) -> Dataset:
    values = np.asanyarray(values)
    if values.shape != problem.shape:
        raise WrongInput(f"the array has shape {values.shape}, but the problem has {problem.shape}")
    variables = [Variable("u", problem.axis_names, values, {})]
    for name, axis in zip(problem.axis_names, problem.axes):
        cells = axis.definition.points != "nodes"
        variables.append(Variable(name, [name], axis.points, {"bounds": f"{name}_bounds"} if cells else {}))
        if cells:
            bounds = np.stack([axis.edges[:-1], axis.edges[1:]], axis=1)
            variables.append(Variable(f"{name}_bounds", [name, "side"], bounds, {}))
    return Dataset(variables, {"geometry": FILE_GEOMETRY.get(problem.geometry, problem.geometry)})
