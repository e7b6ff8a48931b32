"""Coverage-guided fuzzing of the text parsers. Anything but a result or an InputError is a defect.

pip install atheris
python maintenance/fuzz_readers.py CORPUS_FOLDER -max_total_time=300
"""

import contextlib
import sys
import tempfile
import warnings
from pathlib import Path

import atheris

ROOT = Path(__file__).parents[1]
sys.path[:0] = [str(ROOT), str(ROOT / "tests")]

with atheris.instrument_imports(include=["isostasy"]):
    from isostasy import InputError, read_gravity, read_grid, read_picks
    from isostasy.files.readers.describe import describe
    from isostasy.files.readers.grids.fields import read_field
    from isostasy.files.readers.grids.tomography import read_tomography
    from isostasy.pipeline import settings
    from isostasy.pipeline.sweeps import members


def seed(corpus: Path) -> None:
    """Start from one small valid file of each kind."""
    import inputs

    timed = "gfct 2 0 -4e-4 0 0 0 20050101\ntrnd 2 0 1e-6 0 0 0\nacos 2 0 2e-7 0 0 0 1.0\ngfc 2 1 0 0\ngfc 2 2 0 0\n"
    grid = inputs.xyz(inputs.grid(60.0))
    rows = grid.splitlines()
    samples = [
        inputs.gfc(timed, max_degree=2),
        inputs.gfc(
            timed.replace("0101", "0101 20100101"), max_degree=2, format="icgem2.0"
        ),
        "6378136.3, 3.986e14, 0, 2\n" + inputs.rows(inputs.POTENTIAL[:, :3, :3]),
        "lon lat z[m]\n" + grid,
        "unit meter\ngridstep 60\nnumber_of_gridpoints 18\ngapvalue 9\nend_of_head\n"
        + grid,
        "depth,lon,lat,dvs (%)\n"
        + "".join(
            f"{z},{row.replace(' ', ',')[:-7]}\n" for z in (90, 150) for row in rows
        ),
        inputs.picks(),
        inputs.picks("", " "),
        'Title\nlat;lon;H (km);error;name\n1,5N;2°W;30;±1;"a\nb"\n',
        "degree: 90\nregion: [0, 9, 0, 9]\ninputs: {picks: alaska}\nsweeps: {s: {list: [{degree: 20}]}}\n",
    ]
    corpus.mkdir(parents=True, exist_ok=True)
    for file in (
        *(ROOT / "tests/files/samples").iterdir(),
        *(ROOT / "tests/files/mistakable").iterdir(),
        *(ROOT / "tests/files/exports").iterdir(),
    ):
        if file.suffix not in (
            ".nc",
            ".tif",
        ):  # those would fuzz other people's libraries
            (corpus / file.name).write_bytes(file.read_bytes())
    for i, sample in enumerate(samples):
        (corpus / f"seed{i}").write_text(sample)


def read_config(path: str) -> None:
    """Check a config, and the members of its sweeps."""
    chosen = settings.load([path])
    for name in chosen.sweeps:
        members.expand(name, chosen)


def main() -> None:
    """Feed each input to every reader."""
    warnings.simplefilter("ignore")
    seed(Path(sys.argv[1]))
    readers = (
        describe,
        read_grid,
        read_picks,
        lambda path: read_field(path, "Moho depth", 6, units="km"),
        lambda path: read_tomography(path, 80e3, 200e3, 6),
        lambda path: read_gravity(path, 2, epoch=2007),
        read_config,
    )
    with tempfile.NamedTemporaryFile() as file:

        def attempt(data: bytes) -> None:
            Path(file.name).write_bytes(data)
            for reader in readers:
                with contextlib.suppress(InputError):
                    reader(file.name)

        atheris.Setup(sys.argv, attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
