"""Deal the members of each sweep into jobs, and tell the rules what each job reads.

A member reads what the rule of its model reads, under the member's own settings. It is
scored against the sweep's reference, and against the relief of those same settings.
"""

from collections import defaultdict
from typing import Any, NamedTuple

from isostasy.errors import InputError
from isostasy.pipeline import config, fingerprints
from isostasy.pipeline.plan import Plan, wildcards_for
from isostasy.pipeline.settings import Settings, config_keys
from isostasy.pipeline.stages import Stage, Stages
from isostasy.pipeline.sweeps import members
from isostasy.pipeline.variants import Variants

BATCH_SIZE = 100
"""The most members in one job, which then spends little of its time on starting."""

# A full batch of `exact` takes some seconds at this degree. At higher degrees a batch
# has fewer members, so that it stays as short.
_FULL_BATCH_DEGREE = 180

# The other models solve a member about this many times as fast as `exact`.
_SPEED_OF_OTHER_MODELS = 10


class Batch(NamedTuple):
    """Members that share all their files.

    Attributes
    ----------
    inputs
        The path of each file, by its name in the model's rule. Those that all members
        have from the run come first. So where two files record different values of a
        setting, the later has the members' value.
    indices
        The number of each member in the sweep.
    members
        For each member, the settings that its model reads.
    """

    inputs: dict[str, str]
    indices: list[int]
    members: list[config.Plain]


class Sweeps:
    """The jobs of a run's sweeps. Each batch is named by a hash of its members.

    The methods that take wildcards are for the rules in rules/sweeps.smk.
    """

    def __init__(self, plan: Plan, stages: Stages, variants: Variants) -> None:
        """Expand and check each sweep, once the rules of the models are defined."""
        self._plan = plan
        self._variants = variants
        self._reference_files = plan.settings.reference_files
        self._members: dict[str, list[members.Member]] = {}
        self._batches: dict[str, dict[str, Batch]] = {}
        self._swept: dict[str, list[str]] = {}

        for name, sweep in plan.settings.sweeps.items():
            self._members[name] = members.expand(name, plan.settings)
            stage = stages.producer(f"{plan.out}/moho/{sweep.model}.nc")
            self._batches[name] = self._deal(name, stage)

            settings_read = self._settings_read(name, stage)
            self._require_influence(name, settings_read)
            self._swept[name] = self._varying_keys(name, settings_read)

    # Planning

    def _deal(self, name: str, stage: Stage) -> dict[str, Batch]:
        """Return the batches of a sweep by their hashes. ``stage`` is its model's."""
        sweep = self._plan.settings.sweeps[name]
        settings = [member.settings for member in self._members[name]]

        # Group the members by the files that they read.
        groups: dict[tuple[tuple[str, str], ...], list[int]] = defaultdict(list)
        for index, member in enumerate(settings):
            inputs = self._inputs_of(member, stage, sweep.reference)
            groups[tuple(inputs.items())].append(index)

        # Cut each group into batches.
        keys = ["body", *stage.settings.swept]
        batches = {}
        for files, group in groups.items():
            size = _batch_size(sweep.model, settings[group[0]].degree)
            for start in range(0, len(group), size):
                indices = group[start : start + size]
                values = [settings[index].subset(keys) for index in indices]
                batch_name = fingerprints.digest([files, values])
                batches[batch_name] = Batch(dict(files), indices, values)
        return batches

    def _inputs_of(
        self, member: Settings, stage: Stage, reference: str
    ) -> dict[str, Any]:
        """Return the files that solve and score a member, in the order of `Batch`."""
        of_run: dict[str, Any] = {}
        of_member = {"surface": self._variants.made_with(member, "inputs/relief.nc")}
        if reference in self._reference_files:
            of_run["reference"] = self._reference_files[reference]

        for name, path in stage.inputs(wildcards_for(member)).items():
            if stage.follows_settings(name):
                of_member[name] = str(path)
            else:
                of_run[name] = path
        return of_run | of_member

    def _settings_read(self, name: str, stage: Stage) -> set[str]:
        """Return the settings that a sweep's model reads, or any stage before it."""
        keys = set(stage.settings.swept)
        for batch in self._batches[name].values():
            member = self._members[name][batch.indices[0]]
            keys |= self._variants.settings_behind_inputs(stage, member.settings)
        return keys

    def _require_influence(self, name: str, settings_read: set[str]) -> None:
        """Refuse a swept setting that leaves the model as it is."""
        keys = config_keys(settings_read)
        model = self._plan.settings.sweeps[name].model
        for setting in self._members[name][0].point:
            section = setting.partition(".")[0]
            if setting not in keys and section not in keys:
                raise InputError(
                    f"sweeps.{name}: '{setting}' does not change the {model} model; "
                    "set the sweep's 'model'"
                )

    def _varying_keys(self, name: str, settings_read: set[str]) -> list[str]:
        """Return the swept settings, and the derived values that follow from them."""
        swept = set(self._members[name][0].point)
        derived = {key for key in settings_read if config_keys([key]) & swept}
        return sorted(swept | derived)

    def names(self, *, grid: bool) -> list[str]:
        """Return the names of the sweeps that are grids, or of the others."""
        sweeps = self._plan.settings.sweeps.items()
        return [name for name, sweep in sweeps if bool(sweep.grid) == grid]

    # The job of one batch

    def _batch(self, wildcards: Any) -> Batch:
        """Return the batch that a job's wildcards name."""
        return self._batches[wildcards.sweep][wildcards.batch]

    def _solver(self, name: str) -> str | None:
        """Return the name of the function that solves the members of a sweep."""
        settings = self._plan.settings
        return settings.models[settings.sweeps[name].model].solver

    def first_member(self, wildcards: Any) -> Settings:
        """Return the settings of a batch's first member."""
        first = self._batch(wildcards).indices[0]
        return self._members[wildcards.sweep][first].settings

    def model_files(self, wildcards: Any) -> list[str]:
        """Return the files from which a batch is solved and scored."""
        return list(self._batch(wildcards).inputs.values())

    def batch_task(self, wildcards: Any) -> config.Plain:
        """Return the `scorer.Task` of a batch."""
        batch = self._batch(wildcards)
        return {
            "solver": self._solver(wildcards.sweep),
            "file_names": list(batch.inputs),
            "members": batch.members,
        }

    # The jobs that join the batches of a sweep

    def batch_tables(self, wildcards: Any) -> list[str]:
        """Return the tables of all the batches of a sweep."""
        folder = f"{self._plan.out}/sweeps/batches/{wildcards.sweep}"
        return [f"{folder}/{name}.csv" for name in self._batches[wildcards.sweep]]

    def batch_moments(self, wildcards: Any) -> list[str]:
        """Return the files with the moments of the maps of each batch of a sweep."""
        folder = f"{self._plan.out}/sweeps/moments/{wildcards.sweep}"
        return [f"{folder}/{name}.npz" for name in self._batches[wildcards.sweep]]

    def _first_batch(self, wildcards: Any) -> Batch:
        """Return the batch that holds the first member of a sweep."""
        return next(iter(self._batches[wildcards.sweep].values()))

    def first_inputs(self, wildcards: Any) -> list[str]:
        """Return the files of a sweep's first batch, which give it its provenance."""
        return list(self._first_batch(wildcards).inputs.values())

    def table_task(self, wildcards: Any) -> config.Plain:
        """Return the `cube.Task` of a sweep."""
        name = wildcards.sweep
        points = []
        for batch in self._batches[name].values():
            for index in batch.indices:
                points.append({"member": index, **self._members[name][index].point})
        return {
            "sweep": self._plan.settings.value(f"sweeps.{name}"),
            "points": points,
            "swept": self._swept[name],
        }

    def spread_task(self, wildcards: Any) -> config.Plain:
        """Return the settings of a sweep's first member, and the keys that vary."""
        return {
            "settings": self._first_batch(wildcards).members[0],
            "swept": self._swept[wildcards.sweep],
        }

    # The job of the best member, which may be any

    def largest_member(self, wildcards: Any) -> Settings:
        """Return the settings of the member of a sweep that needs the most memory."""
        settings = [member.settings for member in self._members[wildcards.sweep]]
        return max(settings, key=lambda member: max(member.degree, member.output_rows))

    def all_model_files(self, wildcards: Any) -> list[str]:
        """Return each file that any member of a sweep reads, once."""
        files: set[str] = set()
        for batch in self._batches[wildcards.sweep].values():
            files.update(batch.inputs.values())
        return sorted(files)

    def best_task(self, wildcards: Any) -> config.Plain:
        """Return the `best.Task` of a sweep."""
        # A file is given by its place, since a parent workflow may move the paths.
        files = self.all_model_files(wildcards)
        place_of = {path: place for place, path in enumerate(files)}

        candidates = []
        for batch in self._batches[wildcards.sweep].values():
            places = {name: place_of[path] for name, path in batch.inputs.items()}
            candidates.append(
                {"files": places, "indices": batch.indices, "members": batch.members}
            )
        return {
            "solver": self._solver(wildcards.sweep),
            "batches": candidates,
            "swept": self._swept[wildcards.sweep],
        }


def _batch_size(model: str, degree: int) -> int:
    """Return how many members one job takes, from 1 to `BATCH_SIZE`."""
    # The time of a transform grows with the cube of the degree.
    relative_cost = (degree / _FULL_BATCH_DEGREE) ** 3
    if model != "exact":
        relative_cost /= _SPEED_OF_OTHER_MODELS
    return min(max(int(BATCH_SIZE / relative_cost), 1), BATCH_SIZE)
