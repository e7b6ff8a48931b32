"""A damaged file gives the right result or an InputError: never another result, never a traceback."""

from functools import cache

import inputs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from isostasy import InputError, read_gravity, read_grid, read_picks
from isostasy.files.readers.describe import describe
from isostasy.files.readers.grids.fields import read_field

pytestmark = pytest.mark.filterwarnings("ignore:.*skipped")

CASES = {
    "gfc": (inputs.gfc(), 6, lambda path: read_gravity(path).coefficients),
    "table": (
        inputs.rows(),
        0,
        lambda path: (
            read_gravity(path, 8, gm=inputs.GM, radius=inputs.RADIUS).coefficients
        ),
    ),
    "gdf": (inputs.gdf(), 6, lambda path: read_grid(path).values),
    "xyz": (
        inputs.xyz(inputs.grid(nodes=True)),
        0,
        lambda path: read_field(path, "relief", 12, units="m")[0],
    ),
}


@st.composite
def mutated(draw, text, header):
    lines = text.splitlines(True)
    index = draw(st.integers(header, len(lines) - 1))
    kind = draw(
        st.sampled_from(["cut", "cut near the end", "shuffle", "nan", "repeat", "drop"])
    )
    if kind.startswith("cut"):
        return text[
            : draw(st.integers(0 if kind == "cut" else len(text) - 40, len(text)))
        ]
    if kind == "shuffle":
        order = np.random.default_rng(index).permutation(len(lines) - header)
        return "".join(lines[:header] + [lines[header + i] for i in order])
    separator = "," if "," in text else " "
    cells = lines[index].replace(",", " ").split()
    cells[draw(st.integers(0, len(cells) - 1))] = "NaN"
    lines[index] = {
        "nan": separator.join(cells) + "\n",
        "repeat": lines[index] * 2,
        "drop": "",
    }[kind]
    return "".join(lines)


@cache
def undamaged(case, folder):
    text, _, read = CASES[case]
    return read(inputs.write(folder, text))


@pytest.mark.filterwarnings("ignore:.*nodes have no row, and are gaps")
@pytest.mark.parametrize("case", CASES)
@settings(max_examples=200)
@given(data=st.data())
def test_mutated_models_and_grids(tmp_path_factory, case, data):
    text, header, read = CASES[case]
    folder = tmp_path_factory.getbasetemp()
    truth = undamaged(case, folder)
    try:
        found = read(inputs.write(folder, data.draw(mutated(text, header))))
    except InputError as error:
        assert "input.txt" in str(error)
    else:
        known = np.isfinite(found)  # a NaN in a grid is a gap, and is returned as one
        assert known.sum() >= truth.size - 1
        assert np.array_equal(found[known], truth[known])


@settings(max_examples=200)
@given(mutated(inputs.picks(), 1))
def test_mutated_picks(tmp_path_factory, text):
    try:
        table = read_picks(inputs.write(tmp_path_factory.getbasetemp(), text))
    except InputError as error:
        assert "input.txt" in str(error)
    else:
        assert set(map(tuple, table[["lon", "lat", "depth_km"]].to_numpy())) <= set(
            inputs.PICKS
        )
        assert len(table) + len(table.attrs["skipped"]) == len(text.splitlines()) - 1


@pytest.mark.parametrize(
    ("content", "facts"),
    [
        (inputs.gfc(), {"kind": "gravity model", "degree": 8, "radius": "6378136.3 m"}),
        (inputs.rows(), {"kind": "gravity model", "GM": "not stated; set 'gm'"}),
        (
            inputs.rows(inputs.RELIEF),
            {"kind": "coefficients of a field, such as relief", "degree": 6},
        ),
        (
            inputs.gdf(),
            {
                "kind": "grid (global, nodes)",
                "units": "meter",
                "plausible as": "relief",
            },
        ),
        (
            inputs.xyz(),
            {
                "kind": "grid (global, cells)",
                "units": "not stated; set 'units', such as m",
            },
        ),
        (
            inputs.xyz(inputs.grid(1.0, nodes=True, west=0)),
            {"kind": "grid (global, nodes)"},
        ),
        (
            inputs.picks() + "1,2,x,y\n",
            {
                "kind": "Moho picks",
                "picks": 6,
                "rows skipped": "1 (line 8: depth 'x' is not 1 to 120 km)",
            },
        ),
    ],
    ids=range(7),
)
def test_inspect_recognises_each_kind(tmp_path, content, facts):
    assert facts.items() <= describe(inputs.write(tmp_path, content)).items()
