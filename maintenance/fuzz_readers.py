"""Feed the readers of text files with damaged input, guided by their coverage.

    pip install atheris
    python maintenance/fuzz_readers.py CORPUS_FOLDER -max_total_time=300

Every reader gets every input. Anything but a result or an InputError is a defect, at
which the fuzzer stops and saves that input. The corpus folder keeps the inputs that
reached new code, for the next time. The further options are libFuzzer's.
"""

import contextlib
import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import atheris

# The first inputs are made by tests/inputs.py, which imports from benchmarks/.
ROOT = Path(__file__).parents[1]
sys.path[:0] = [str(ROOT), str(ROOT / "tests")]

with atheris.instrument_imports(include=["isostasy"]):
    from isostasy import InputError, read_gravity, read_grid, read_picks
    from isostasy.files.readers.describe import describe
    from isostasy.files.readers.grids.fields import read_field
    from isostasy.files.readers.grids.tomography import read_tomography
    from isostasy.files.readers.tables.stations import read_stations
    from isostasy.pipeline import settings
    from isostasy.pipeline.sweeps import members

# The files in these folders of tests/files/ join the corpus.
_SAMPLE_FOLDERS = ("samples", "mistakable", "exports")

# Files of these formats do not, since they would fuzz other people's libraries.
_BINARY_SUFFIXES = (".nc", ".tif")

# Grids are read onto this few rows, so that each attempt is quick.
_ROWS = 6


def gravity_samples() -> list[str]:
    """Return a model that varies in time in both ICGEM formats, and a plain table."""
    import inputs

    varying_rows = (
        "gfct 2 0 -4e-4 0 0 0 20050101\n"
        "trnd 2 0 1e-6 0 0 0\n"
        "acos 2 0 2e-7 0 0 0 1.0\n"
        "gfc 2 1 0 0\n"
        "gfc 2 2 0 0\n"
    )
    rows_with_end_date = varying_rows.replace("0101", "0101 20100101")
    table_header = "6378136.3, 3.986e14, 0, 2\n"
    return [
        inputs.gfc(varying_rows, max_degree=2),
        inputs.gfc(rows_with_end_date, max_degree=2, format="icgem2.0"),
        table_header + inputs.rows(inputs.POTENTIAL[:, :3, :3]),
    ]


def grid_samples() -> list[str]:
    """Return a grid as plain columns, under an ICGEM header, and as a tomography."""
    import inputs

    grid = inputs.xyz(inputs.grid(60.0))
    icgem_header = (
        "unit meter\ngridstep 60\nnumber_of_gridpoints 18\ngapvalue 9\nend_of_head\n"
    )

    # The tomography has the grid's rows, with the values cut short to percentages.
    tomography = "depth,lon,lat,dvs (%)\n"
    for depth_km in (90, 150):
        for row in grid.splitlines():
            columns = row.replace(" ", ",")[:-7]
            tomography += f"{depth_km},{columns}\n"

    return ["lon lat z[m]\n" + grid, icgem_header + grid, tomography]


def pick_samples() -> list[str]:
    """Return picks with a header, without one, and as an untidy spreadsheet's."""
    import inputs

    untidy = 'Title\nlat;lon;H (km);error;name\n1,5N;2°W;30;±1;"a\nb"\n'
    return [inputs.picks(), inputs.picks("", " "), untidy]


STATION_SAMPLES = (
    "lon,lat,elev (ft),g (mGal),water depth\n26.5,-29.25,4430,978862.25,0\n",
    "-29.25 26.5 1350.5 9.7886225\n-35.5 20.5 -120 9.7978\n",
)

CONFIG_SAMPLE = """\
degree: 90
region: [0, 9, 0, 9]
inputs: {picks: alaska}
sweeps: {s: {list: [{degree: 20}]}}
"""


def seed_corpus(corpus: Path) -> None:
    """Put the tests' sample files in the corpus, and a small file of each kind."""
    corpus.mkdir(parents=True, exist_ok=True)
    for folder in _SAMPLE_FOLDERS:
        for file in (ROOT / "tests/files" / folder).iterdir():
            if file.suffix not in _BINARY_SUFFIXES:
                (corpus / file.name).write_bytes(file.read_bytes())

    samples = [*gravity_samples(), *grid_samples(), *pick_samples(), CONFIG_SAMPLE]
    samples += STATION_SAMPLES
    for number, sample in enumerate(samples):
        (corpus / f"seed{number}").write_text(sample)


def read_config(path: str) -> None:
    """Check a config, and the members of its sweeps."""
    config = settings.load([path])
    for name in config.sweeps:
        members.expand(name, config)


READERS: tuple[Callable[[str], object], ...] = (
    describe,
    read_grid,
    read_picks,
    read_stations,
    lambda path: read_field(path, "Moho depth", _ROWS, units="km"),
    lambda path: read_tomography(path, top=80e3, bottom=200e3, rows=_ROWS),
    lambda path: read_gravity(path, 2, epoch=2007),
    read_config,
)


def try_every_reader(path: str, content: bytes) -> None:
    """Write an input to a file, and let each reader read it or refuse it."""
    Path(path).write_bytes(content)
    for reader in READERS:
        with contextlib.suppress(InputError):
            reader(path)


def main() -> None:
    """Seed the corpus that the command line names, and start the fuzzer."""
    warnings.simplefilter("ignore")
    seed_corpus(Path(sys.argv[1]))
    with tempfile.NamedTemporaryFile() as file:
        atheris.Setup(sys.argv, partial(try_every_reader, file.name))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
