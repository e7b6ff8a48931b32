"""The files that the members of sweeps and the papers' periods share with the run.

Other settings share the run's own file if they agree on all the settings behind it.
Otherwise they get a copy under ``variants/<hash>/``, which rules/variants.smk makes.
"""

from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from isostasy.pipeline import config, fingerprints
from isostasy.pipeline.plan import Plan, wildcards_for
from isostasy.pipeline.settings import Settings
from isostasy.pipeline.stages import Stage, Stages


class Variants:
    """Finds the settings behind a shared file in the rules that lead to it.

    A file is named by its path under ``results/<run>/``, such as ``inputs/relief.nc``.
    """

    def __init__(self, plan: Plan, stages: Stages) -> None:
        self._plan = plan
        self._stages = stages
        self._own_values: dict[str, config.Plain] = {}

    def shared(self, file: str) -> Callable[[Any], str]:
        """Return an input function for a file, as a job's own settings make it."""
        return lambda wildcards: self.made_with(self._plan.settings_of(wildcards), file)

    def made_with(self, settings: Settings, file: str) -> str:
        """Return the path of a file as some settings make it."""
        own_path = f"{self._plan.out}/{file}"
        if settings is self._plan.settings:
            return own_path

        if file not in self._own_values:
            self._own_values[file] = self._values_behind(file, self._plan.settings)
        own_values = self._own_values[file].items()
        if all(settings.value(key) == value for key, value in own_values):
            return own_path

        variant = fingerprints.digest(self._values_behind(file, settings))
        self._plan.variants.setdefault(variant, settings)
        return f"{self._plan.out}/variants/{variant}/{file}"

    def settings_behind_inputs(self, stage: Stage, settings: Settings) -> set[str]:
        """Return the keys of all the settings behind the shared files that a stage reads."""
        keys: set[str] = set()
        for name, path in stage.inputs(wildcards_for(settings)).items():
            # A list holds the files that a setting names, which no stage makes.
            if stage.follows_settings(name) and isinstance(path, str):
                file = "/".join(PurePosixPath(path).parts[-2:])
                keys |= self._keys_behind(file, settings)
        return keys

    def _keys_behind(self, file: str, settings: Settings) -> set[str]:
        stage = self._stages.producer(f"{self._plan.out}/{file}")
        return {*stage.settings.keys, *self.settings_behind_inputs(stage, settings)}

    def _values_behind(self, file: str, settings: Settings) -> config.Plain:
        return {key: settings.value(key) for key in self._keys_behind(file, settings)}
