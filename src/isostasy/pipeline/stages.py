"""What each rule declares that it reads and writes, asked of the rule itself.

A rule is the one place that names a stage's files and settings. The cache, the variants
and the sweeps all learn them here, through the object ``rules`` of the Snakefile.
"""

from typing import Any

from isostasy.pipeline.plan import SettingsFor
from isostasy.pipeline.receipts import Paths

_PARAMS = ("settings", "task", "code")


def _filled_in(pattern: str, wildcards: Any) -> str:
    """Return the path that a rule's pattern stands for in one job."""
    return str(pattern).format(**dict(wildcards.items()))


class Stage:
    """One rule.

    Its methods take the wildcards of a job. To ask what the rule would read under other
    settings, pass them `plan.wildcards_for(settings)`.
    """

    def __init__(self, rule: Any) -> None:
        self._rule = rule

    @property
    def settings(self) -> SettingsFor:
        """The settings that the rule names."""
        return self._rule.params.settings

    def params(self, wildcards: Any) -> dict[str, Any]:
        """Return the settings, the task and the code's hash that a job is given."""
        return {
            name: value(wildcards) if callable(value) else value
            for name, value in self._rule.params.items()
            if name in _PARAMS
        }

    def inputs(self, wildcards: Any) -> Paths:
        """Return the files that a job reads, by name. An empty input is left out."""
        inputs = {}
        for name, declared in self._rule.input.items():
            if callable(declared):
                files = declared(wildcards)
            elif isinstance(declared, str):
                files = _filled_in(declared, wildcards)
            else:
                files = declared
            if files:
                inputs[name] = files
        return inputs

    def follows_settings(self, name: str) -> bool:
        """Return whether a function gives an input, so that settings can change it."""
        return callable(self._rule.input.get(name))

    def outputs(self, wildcards: Any) -> list[str]:
        """Return the files and folders that a job writes."""
        return [_filled_in(output, wildcards) for output in self._rule.output]

    @property
    def fixed_outputs(self) -> list[str]:
        """The files and folders that the rule writes, if it has no wildcards."""
        return [str(output) for output in self._rule.output if "{" not in output]

    def writes(self, path: str) -> bool:
        """Return whether a path is an output, behind any prefix of a parent."""
        return any(output.endswith(path) for output in self._rule.output)


class Stages:
    """The rules of a workflow that run a script."""

    def __init__(self, rules: Any) -> None:
        self._rules = rules
        self._names: list[str] = []
        self._stages: dict[str, Stage] = {}

    def add(self, name: str) -> None:
        """Take note of a rule that is being defined."""
        self._names.append(name)

    def __getitem__(self, name: str) -> Stage:
        """Return the rule of a name."""
        if name not in self._stages:
            self._stages[name] = Stage(getattr(self._rules, name))
        return self._stages[name]

    def hold(self) -> None:
        """Hold on to the rules as they are, once all are defined.

        A parent workflow that imports some of them again replaces them in ``rules``.
        """
        self._stages = {
            name: self[name] for name in self._names if self._rules.has(name)
        }

    def list_outputs(self) -> list[str]:
        """Return the outputs of all rules, apart from those with wildcards."""
        outputs = []
        for stage in self._stages.values():
            outputs += stage.fixed_outputs
        return outputs

    def producer(self, path: str) -> Stage:
        """Return the rule that writes a file."""
        for name in self._names:
            if self._rules.has(name) and self[name].writes(path):
                return self[name]
        raise LookupError(f"no rule so far writes {path}")
