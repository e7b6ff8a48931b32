"""Small, valid input files with known content, for the readers' tests."""

import numpy as np
import xarray as xr

from benchmarks.problems import red_field
from isostasy.numerics import harmonics

GM, RADIUS = 3.986004415e14, 6378136.3
POTENTIAL = red_field(8, 1e-5, 0)
POTENTIAL[:, 1], POTENTIAL[0, 0, 0], POTENTIAL[0, 2, 0] = 0, 1, -4.84165e-4
RELIEF = red_field(6, 1500, 1)
RELIEF[0, 0, 0] = -2000

PICKS = [
    (-120.25, 35.5, 28.4),
    (10.5, 46.25, 44.0),
    (88.125, 31.0, 71.5),
    (133.5, -23.75, 47.25),
    (-69.0, -16.5, 63.1),
    (25.0, 62.5, 55.0),
]


def rows(values=POTENTIAL, first=0, key="", extra=""):
    indices = zip(*np.tril_indices(values.shape[1]), strict=True)
    return "".join(
        f"{key}{n:3} {m:3} {values[0, n, m]: .15e} {values[1, n, m]: .15e}{extra}\n"
        for n, m in indices
        if n >= first
    )


def gfc(body=None, **keys):
    header = {
        "modelname": "TEST",
        "earth_gravity_constant": GM,
        "radius": RADIUS,
        "max_degree": 8,
    } | keys
    lines = "".join(
        f"{key} {value}\n" for key, value in header.items() if value is not None
    )
    return f"A test model.\n{lines}end_of_head ====\n{rows(key='gfc ') if body is None else body}"


def grid(step=15.0, nodes=False, west=-180.0, repeat=False):
    lat = (
        np.arange(-90, 90 + step / 2, step)
        if nodes
        else np.arange(-90 + step / 2, 90, step)
    )
    lon = (
        west + (0 if nodes else step / 2) + step * np.arange(round(360 / step) + repeat)
    )
    values = harmonics.evaluate(RELIEF, *np.meshgrid(lon, lat))
    return xr.DataArray(
        values, {"lat": lat, "lon": lon}, ("lat", "lon"), name="z", attrs={"units": "m"}
    )


def xyz(data=None):
    points = (grid() if data is None else data).to_series().items()
    return "".join(f"{lon:.3f} {lat:.3f} {value:.4f}\n" for (lat, lon), value in points)


def gdf():
    data = grid(nodes=True, repeat=True)
    keys = f"unit meter\ngridstep 15\nnumber_of_gridpoints {data.size}\ngapvalue 99999\ngrid_format long_lat_value\n"
    return keys + "end_of_head\n" + xyz(data)


def picks(header="lon,lat,depth_km,station", separator=","):
    body = [separator.join([*map(str, pick), f"ST{i}"]) for i, pick in enumerate(PICKS)]
    return "\n".join([header, *body] if header else body) + "\n"


def write(folder, content, name="input.txt"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
