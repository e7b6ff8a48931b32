"""Compute and score sweep members, keeping each result so that it is never computed twice."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from isostasy.constants import KM
from isostasy.files import store
from isostasy.moho import exact
from isostasy.numerics import grids, harmonics
from isostasy.numerics.harmonics import Array
from isostasy.pipeline import fingerprints, mohos
from isostasy.scoring import scores

Settings = Mapping[str, Any]


def content_hash(path: str) -> str:
    """A hash of an artifact's values, which unlike its attributes do not record how it was configured."""
    if not path.endswith(".nc"):
        return fingerprints.sha256(Path(path))
    total = hashlib.sha256()
    for values in store.load(path).values():
        total.update(np.ascontiguousarray(values).data)
    return total.hexdigest()


class Scorer:
    """Scores the members of one model that share the artifacts in ``data``."""

    def __init__(self, data: Any, model: str, region: Sequence[float] | None) -> None:
        self._data, self._model, self._region = data, model, region
        self._exact: dict[str, exact.Model] = {}

    def cached(self, member: Settings, file: Path) -> dict[str, Any]:
        """The result that ``file`` holds, computed and stored first if there is none."""
        if not file.exists():
            store.save_text(file, json.dumps(self.score(member)))
        return json.loads(file.read_text(encoding="utf-8"))

    def score(self, member: Settings) -> dict[str, Any]:
        """The member's status and, if it converged, its misfit under both weightings."""
        depth, result = self._solve(member)
        if depth is None:
            return result
        if not np.isfinite(depth).all():
            return result | {"status": "unphysical"}
        lon, lat, model, values = scores.paired(depth, mohos.reference(self._data["reference"]))
        chosen = grids.inside(lon, lat, self._region)
        if not chosen.any():
            return result | {"status": "no_reference_in_region"}
        for weighting, statistics in scores.misfits(model[chosen], values[chosen], lat[chosen]).items():
            result |= {f"{weighting}_{name}": float(value) for name, value in statistics.items()}
        return result

    def _solve(self, member: Settings) -> tuple[Array | None, dict[str, Any]]:
        data, rows = self._data, member["output_rows"]
        if self._model == "airy":
            return mohos.airy_depth(data, member), {"status": "converged", "iterations": 0, "fitted": ""}
        if self._model == "exact":
            options = member["exact"]
            fixed = repr([member["stripping"], [value for key, value in options.items() if key not in exact.SCALARS]])
            if fixed not in self._exact:
                self._exact = {fixed: mohos.exact_model(data, member)}
            model = self._exact[fixed]
            solution = model.solve(mohos.exact_scalars(data, member), options["tolerance_m"], options["max_iterations"])
            depth = model.grid(solution.coefficients, rows)
            fitted = " ".join(name for name in exact.SCALARS if options[name] == "fit")
        else:
            fields = mohos.refined_gravity(data, member)
            contrast = mohos.vmm_contrast(fields["vmm"], data, member)
            solution = mohos.solve_vmm(fields[self._model], contrast, data, member)
            depth = harmonics.synthesise(solution.coefficients, rows)
            fitted = "density_contrast" if member["vmm"]["density_contrast"] == "fit" else ""
        result = {"status": solution.status, "iterations": solution.iterations, "fitted": fitted}
        return depth / KM if solution.converged else None, result
