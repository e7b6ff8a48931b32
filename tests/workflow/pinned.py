"""The releases in tests/releases/, whose README.md describes their files."""

import json
import re
import shutil
from dataclasses import dataclass

import xarray as xr
import yaml
from conftest import ROOT

from maintenance import compare_results

FOLDER = ROOT / "tests/releases"


@dataclass(frozen=True)
class Release:
    """What one release offered, and what has changed on purpose since."""

    name: str

    def __str__(self):
        return self.name

    @property
    def folder(self):
        return FOLDER / self.name

    @property
    def examples(self):
        return sorted(file.stem for file in self.folder.glob("examples/*.yaml"))

    @property
    def runs(self):
        """The names of the runs whose results have fingerprints."""
        return sorted({file.stem for file in self.folder.glob("*.json")} - {"planned"})

    def _section(self, file, name):
        if not (self.folder / file).exists():
            return {}
        text = (self.folder / file).read_text(encoding="utf-8")
        read = json.loads if file.endswith(".json") else yaml.safe_load
        return read(text).get(name, {})

    def planned(self, kind):
        """Return the results of each of the release's "targets" or "examples"."""
        return self._section("planned.json", kind)

    def since(self, name):
        """Return one section of the list of deliberate changes."""
        return self._section("since.yaml", name)

    def fingerprints(self, run):
        """Return the fingerprints that the release recorded, by file and column."""
        return json.loads((self.folder / f"{run}.json").read_text(encoding="utf-8"))

    def corrections(self, run):
        """Return the new fingerprint of each corrected result, by file and column."""
        pinned = {}
        for correction in self.since("corrected"):
            if run in correction["runs"]:
                for file, columns in correction["results"].items():
                    pinned.setdefault(file, {}).update(columns)
        return pinned

    def configure(self, folder, run):
        """Set up a working folder for one run, and return that run's other config files."""
        # The release's config.yaml holds the defaults of the Earth alone.
        if run not in ("moon", "mars"):
            shutil.copy(self.folder / "config.yaml", folder)
        return [] if run == "default" else [self.folder / f"examples/{run}.yaml"]

    def in_its_own_form(self, results, run, destination):
        """Copy the fingerprinted results, without the rows and names that are new."""
        for file in self.fingerprints(run):
            (destination / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(results / file, destination / file)

        for pattern, start in self.since("added_rows").items():
            for file in destination.glob(pattern):
                _substitute(file, f"(?m)^({start}).*\n", "")
        for pattern, words in self.since("reworded").items():
            for file in destination.glob(pattern):
                _substitute(file, re.escape(words["now"]), words["then"])
        for file, names in self.since("renamed").items():
            grids = xr.load_dataset(destination / file)
            grids[names["then"]] = grids[names["now"]]
            grids.to_netcdf(destination / file)
        return destination


def _substitute(file, pattern, replacement):
    text = file.read_text(encoding="utf-8")
    file.write_text(re.sub(pattern, replacement, text), encoding="utf-8")


def as_pins(results, names):
    """Write today's fingerprints of some (file, column) pairs as since.yaml lists them."""
    pins = {}
    for file, column in names:
        values = compare_results.read(results / file).get(column)
        pin = "absent" if values is None else compare_results.fingerprint(values)
        pins.setdefault(file, {})[column] = pin
    return yaml.safe_dump(pins, default_flow_style=None, allow_unicode=True, width=200)


def _version(release):
    return [int(number) for number in re.findall(r"\d+", release.name)]


RELEASES = sorted(
    (Release(file.parent.name) for file in FOLDER.glob("*/config.yaml")), key=_version
)
"""All releases, from the oldest."""
