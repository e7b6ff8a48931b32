"""The shape of the library: which package may import which, and where the Earth may be named."""

import re

import pytest

from isostasy.pipeline import usage

ORDER = ["errors", "body", "numerics", "field", "compensation", "scoring", "moho", "seismic", "files", "plots"]
ORDER += ["papers", "pipeline", "reporting", "cli", "__main__", "__init__"]
PHYSICS = ORDER[: ORDER.index("files")]
MODULES = {file: file.relative_to(usage.PACKAGE).parts[0].removesuffix(".py") for file in usage.PACKAGE.rglob("*.py")}


def test_at_most_five_modules_lie_loose():
    assert len(list(usage.PACKAGE.glob("*.py"))) <= 5
    assert set(MODULES.values()) == set(ORDER)


@pytest.mark.parametrize("package", ORDER)
def test_a_package_imports_only_those_before_it(package):
    allowed = ORDER[: ORDER.index(package) + 1]
    for file in (file for file, home in MODULES.items() if home == package):
        for name in usage.imported_names(file).values():
            assert name.split(".")[1] in allowed, f"{file.name} imports {name}"


def test_the_physics_does_no_input_or_output_and_knows_the_earth_only_as_a_default():
    for file in (file for file, home in MODULES.items() if home in PHYSICS and home != "body"):
        code = re.sub(r'(?s)""".*?"""|#[^\n]*', "", file.read_text())
        assert not re.search(r"\b(matplotlib|netCDF4|pathlib|open\(|print\()", code), file.name
        assert not re.search(r"637[18]|3\.986", code), file.name
        uses = re.sub(r"import .*|: (Body|float) = EARTH|self._require\(EARTH\)", "", code)
        assert "EARTH" not in uses, file.name


def test_every_import_has_the_one_form_that_the_code_hash_sees():
    others = ("import isostasy", "from isostasy import", "from .", "import snakemake", "from snakemake")
    for file in [*MODULES, *usage.script("any").parent.glob("*.py")]:
        assert not [line for line in file.read_text().splitlines() if line.strip().startswith(others)], file.name
