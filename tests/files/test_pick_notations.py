"""The ways in which people write positions, depths and uncertainties."""

import random
import warnings

import numpy as np
import pytest
from conftest import SAMPLES
from inputs import write

from isostasy import InputError, read_picks

ANDES = {
    "lon": [-68.1, -66.9, -69.2],
    "lat": [-20.5, -22.1, -18.3],
    "depth_km": [66, 61, 70.5],
}
ALPS = {
    "lon": [7.8, 8.95, 10.85],
    "lat": [46.9, 47.5, 45.75],
    "depth_km": [41, 33, 38.5],
}
TIBET = {"depth_km": [70.2, 68.4, 72.9], "sigma_km": [1.1, 2.0, 1.6]}
RIGHT = {
    "picks_units_row_west.csv": ({}, ANDES),
    "picks_west_south_header.csv": ({}, ANDES),
    "picks_deg_min_columns.csv": ({}, ALPS),
    "picks_dms.csv": ({}, ALPS),
    "picks_plusminus.csv": ({}, TIBET),
    "picks_sigmaH.csv": ({}, TIBET),
    "picks_plusminus_nohead.txt": (
        {"columns": {"lon": 2, "lat": 3, "depth": 4}},
        TIBET | {"depth_km": [60.2, 58.4, 52.9]},
    ),
    "picks_sigma_first.csv": ({}, {"sigma_km": [1.5, 2.0, 1.25]}),
    "picks_units_in_cells.csv": ({}, {"depth_km": [42.5, 31.2, 38.4]}),
    "picks_remarks.txt": (
        {"columns": {"lon": 2, "lat": 3, "depth": 5, "sigma": 6}},
        {"depth_km": 35 + 0.4 * np.arange(20)},
    ),
    "picks_negative_m.txt": ({"positive": "up"}, {"depth_km": 35 + 0.5 * np.arange(6)}),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", RIGHT)
def test_samples(name):
    options, right = RIGHT[name]
    table = read_picks(SAMPLES / name, **options)
    for column, values in right.items():
        assert table[column].tolist() == pytest.approx(list(values))


FORMS = [
    "lat,NS,lon,EW,H,err\n20.5,S,68.1,W,66,2\n",
    "H,err,lat,lon,a,b\n66,2,20.5,68.1,South,West\n",
    "lat,lon,hemisphere,H,err\n20.5,68.1,SW,66,2\n",
    "lat,,lon,,H,err\n20.5,S,68.1,W,66,2\n",
    "lat lon H\n20.5 S 68.1 W 66 ± 2 km\n",
    "lat NS lon EW H ± err\n20.5 S 68.1 W 66 ± 2\n",
    "lat lon H sigma note\nS 20.5 W 68.1 66 +/- 2 line 4 of 7\n",
    "name lat lon H err\n(°S) (°W) (km) (km)\nA 20.5 68.1 66 2\n",
    "lat lon H\n20° 30' 00\" S 68° 06' W 66±2\n",
    "A 20°30'S 68°06'W 66 ± 2\n",
    "LatS;LonW;H ± σ (km)\n20,5;68,1;66 ± 2\n",
    "lat_d,lat_m,lat_s,lon_d,lon_m,lon_s,moho,Herr\n-20,30,0,-68,5,60,66000 m,2000\n",
    "lat,min,lon,min,H,sd\n°S,',°W,',km,m\n20,30,68,6,66,2000\n",
    "Lat,,Lon,,H,sd\ndeg S,min,deg W,min,km,km\n20,30,68,6,66,2\n",
    "lat,lon,H,sigma\n-20:30:00,68d06m00sW,66km,±2\n",
    "lat,lon,phase,water depth,H,VpVs,err_km\n-20.5,-68.1,S,4,66,1.7,2\n",
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("content", FORMS)
def test_one_pick_in_many_notations(tmp_path, content):
    table = read_picks(write(tmp_path, content))
    assert table.iloc[0, :4].tolist() == pytest.approx([-68.1, -20.5, 66, 2])


def test_a_degree_sign_in_another_code_page(tmp_path):
    content = (SAMPLES / "picks_units_row_west.csv").read_text().encode("gbk")
    assert read_picks(write(tmp_path, content))["lon"].tolist() == ANDES["lon"]


def test_letters_under_another_name_are_no_hemisphere(tmp_path):
    for content in (
        "lon,lat,phase,H\n10,45,S,35\n",
        "lon lat phase H\n10 45 S 35\n",
        "100,45,SW,35\n",
    ):
        assert read_picks(write(tmp_path, content))["lat"][0] == 45


@pytest.mark.parametrize(
    ("message", "content"),
    [
        (
            "4 columns of numbers and no names",
            (SAMPLES / "picks_plusminus_nohead.txt").read_text(),
        ),
        ("4 columns of numbers and no names", "100.2 30.1 60.2(1.1) 1.75\n"),
        ("looks like a latitude", "42 118.7 53.2\n36.7 -90.9 -39.1\n"),
        ("may hold Vp/Vs", "100.2 30.1 - 1.75\n"),
        ("set 'positive: up'", (SAMPLES / "picks_negative_m.txt").read_text()),
        ("could each be the depth", "lon,lat,depth,moho_estimate\n10,45,4.5,11\n"),
        ("has negative values", "lat,lon (°W),H\n20,-68,66\n"),
        (
            "speaks of degrees west",
            "# longitude in degrees west\nlat,lon,H\n20,68,66\n",
        ),
        ("may be minutes", "Lat,,Lon,,H\n46,54,7,48,41\n"),
        ("projected", "x (km),y (km),H\n20,40,35\n"),
        ("states the unit 'm'", "lon,lat,H (km)\n20,40,35000 m\n"),
    ],
)
def test_doubt_is_an_error(tmp_path, message, content):
    with pytest.raises(InputError, match=message):
        read_picks(write(tmp_path, content))


def _angle(rng, name, values, letters):
    """Columns of (name, unit, cells) for a coordinate."""
    sides, sizes = (
        [letters[value < 0] for value in values],
        [abs(value) for value in values],
    )
    parts = [
        (int(size), round(size % 1 * 3600) // 60, round(size % 1 * 3600) % 60)
        for size in sizes
    ]
    gap = rng.choice(["", " "])
    dms = [
        f"{d}°{gap}{m}'{gap}{s}{rng.choice(['″', chr(39) * 2])}" for d, m, s in parts
    ]
    apart = [
        (f"{name}_{word}", "", [p[i] for p in parts])
        for i, word in enumerate(("deg", "min", "sec"))
    ]
    forms = [
        [(name, "deg", values)],
        [
            (
                name,
                "",
                [
                    f"{size}{rng.choice(['', ' ', '°', '° '])}{side}"
                    for size, side in zip(sizes, sides, strict=True)
                ],
            )
        ],
        [
            (
                name,
                "",
                [f"{side}{gap}{size}" for size, side in zip(sizes, sides, strict=True)],
            )
        ],
        [
            (
                name,
                "",
                [f"{angle}{gap}{side}" for angle, side in zip(dms, sides, strict=True)],
            )
        ],
        [
            (
                name,
                "",
                [
                    f"{'-' * (v < 0)}{d}:{m}:{s}"
                    for v, (d, m, s) in zip(values, parts, strict=True)
                ],
            )
        ],
        [
            (name, "", sizes),
            (rng.choice([letters, f"{name}_hemi", "hemisphere"]), "", sides),
        ],
        [*apart, (letters, "", sides)],
    ]
    if len(set(sides)) == 1:
        forms += [
            [(f"{name} (°{sides[0]})", "", sizes)],
            [(name, f"(°{sides[0]})", sizes)],
        ] * 2
    return rng.choice(forms)


def _written(rng, lon, lat, depth, sigma):
    gap, unit = rng.choice(["", " "]), rng.choice(["", " km", "km"])
    both = [
        f"{d}{gap}{rng.choice(['±', '+/-'])}{gap}{s}{unit}"
        for d, s in zip(depth, sigma, strict=True)
    ]
    name, error = (
        rng.choice(["H", "Moho", "moho_depth", "depth"]),
        rng.choice(["σH", "moho_error", "sigma_km"]),
    )
    groups = [_angle(rng, "lon", lon, "EW"), _angle(rng, "lat", lat, "NS")]
    groups += rng.choice(
        [
            [[(name, "(km)", both)]],
            [[(name, "", [f"{d}{unit}" for d in depth])], [(error, "", sigma)]],
            [
                [
                    (f"{name} (m)", "", [round(d * 1e3) for d in depth]),
                    ("err", "", [round(s * 1e3) for s in sigma]),
                ]
            ],
        ]
    )
    others = [
        ("Vp/Vs", "", [1.75] * 4),
        ("water_depth", "", [4.2] * 4),
        ("station", "", ["S01", "N2", "AB", "W.7"]),
    ]
    groups += [[other] for other in rng.sample(others, rng.randrange(4))]
    rng.shuffle(groups)
    columns = [column for group in groups for column in group]
    columns += [
        ("remarks", "", ["ok", "line B", "see note 3 of 2019", "far west"])
    ] * rng.randrange(2)
    names, units, cells = zip(*columns, strict=True)
    rows = [
        names,
        *([units] if any("°" in unit for unit in units) else []),
        *zip(*cells, strict=True),
    ]
    separator = rng.choice([",", ";", "\t", " "])
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def test_mixed_notations_give_the_same_picks_or_an_error(tmp_path):
    read = 0
    for seed in range(400):
        rng = random.Random(seed)
        signs = [
            [rng.choice([-1, 1])] * 4 if rng.random() < 0.6 else [1, -1, -1, 1]
            for _ in "xy"
        ]
        lon, lat = (
            [sign * rng.randrange(1, top * 40) / 40 for sign in own]
            for own, top in zip(signs, (179, 89), strict=True)
        )
        truth = (
            lon,
            lat,
            [rng.randrange(80, 750) / 10 for _ in lon],
            [rng.randrange(5, 50) / 10 for _ in lon],
        )
        content = _written(rng, *truth)
        try:
            with warnings.catch_warnings(action="ignore"):
                table = read_picks(write(tmp_path, content))
        except InputError:
            continue
        assert table.iloc[:, :4].T.to_numpy() == pytest.approx(np.array(truth)), content
        read += 1
    assert read > 360
