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
    """The copies of shared files that a run needs for other settings than its own.

    The settings *behind* a file are those of the rule that writes it, and of all the
    rules that lead to that one. A file is named by its path under ``results/<run>/``,
    such as ``inputs/relief.nc``.
    """

    def __init__(self, plan: Plan, stages: Stages) -> None:
        """Work from the rules in ``stages``, and add each new variant to ``plan``."""
        self._plan = plan
        self._stages = stages
        self._run_values_by_file: dict[str, config.Plain] = {}

    def shared(self, file: str) -> Callable[[Any], str]:
        """Return an input function for a file, as a job's own settings make it."""

        def input_path(wildcards: Any) -> str:
            return self.made_with(self._plan.settings_of(wildcards), file)

        return input_path

    def made_with(self, settings: Settings, file: str) -> str:
        """Return the path of a file as some settings make it.

        If the run's own file will not do, the plan gains a variant.
        """
        if self._agrees_with_run(settings, file):
            return f"{self._plan.out}/{file}"

        variant = fingerprints.digest(self._values_behind(file, settings))
        self._plan.variants.setdefault(variant, settings)
        return f"{self._plan.out}/variants/{variant}/{file}"

    def settings_behind_inputs(self, stage: Stage, settings: Settings) -> set[str]:
        """Return the keys of the settings behind all the shared files of a stage."""
        keys: set[str] = set()
        for name, path in stage.inputs(wildcards_for(settings)).items():
            # A list holds the files that a setting names, which no stage makes.
            if stage.follows_settings(name) and isinstance(path, str):
                # Every shared file lies one folder deep, in the run or in a variant.
                file = "/".join(PurePosixPath(path).parts[-2:])
                keys |= self._keys_behind(file, settings)
        return keys

    def _agrees_with_run(self, settings: Settings, file: str) -> bool:
        """Return whether some settings have the run's values behind a file."""
        run_settings = self._plan.settings
        if settings is run_settings:
            return True

        # Every member of a sweep asks this, so the run's values are looked up once.
        if file not in self._run_values_by_file:
            self._run_values_by_file[file] = self._values_behind(file, run_settings)
        run_values = self._run_values_by_file[file]
        return all(settings.value(key) == value for key, value in run_values.items())

    def _keys_behind(self, file: str, settings: Settings) -> set[str]:
        """Return the keys of the settings behind a file."""
        stage = self._stages.producer(f"{self._plan.out}/{file}")
        return {*stage.settings.keys, *self.settings_behind_inputs(stage, settings)}

    def _values_behind(self, file: str, settings: Settings) -> config.Plain:
        """Return the values of the settings behind a file, by their keys."""
        return {key: settings.value(key) for key in self._keys_behind(file, settings)}
