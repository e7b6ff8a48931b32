"""What to tell a user who asks for a target that this run cannot make."""

import logging
import re

from isostasy.pipeline import logs
from isostasy.pipeline.config import workflow_folder
from isostasy.pipeline.messages import closest
from isostasy.pipeline.settings import Settings

_OF_OTHER_BODIES = ("crust_density", "bulk_density", "planet")
"""The name of a target that the Earth never has holds one of these."""

_HELP = "`isostasy run --help` lists the main targets"


class Explainer(logging.Filter):
    """Puts an explanation in the place of Snakemake's complaint about a target."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings

    def filter(self, record: logging.LogRecord) -> bool:
        """Reword such a complaint, and let every record pass."""
        if record.levelno >= logging.ERROR:
            record.msg = self._reworded(record.getMessage())
            record.args = ()
        return True

    def _reworded(self, message: str) -> str:
        if missing := re.search(r"No rule to produce (.+) \(if you use", message):
            return f"{logs.BAD_TARGET}\n{explain(missing[1], self._settings)}"
        if "Target rules may not contain wildcards" in message:
            cause = (
                f"a rule with wildcards is no target; name one of its files. {_HELP}"
            )
            return f"{logs.BAD_TARGET}\n{cause}"
        if "Write-protected output files" in message:
            file = message.strip().splitlines()[-1].strip()
            return f"Error: {file}: must be made again, but is read-only; {logs.ALLOW_WRITING}"
        return message


def explain_in(logger: logging.Logger, settings: Settings) -> None:
    """Have Snakemake's logger explain the targets, for these settings and no earlier ones."""
    logger.filters = [old for old in logger.filters if not isinstance(old, Explainer)]
    logger.addFilter(Explainer(settings))


def explain(target: str, settings: Settings) -> str:
    """Return what a target needs, or which one may have been meant."""
    known = _targets_of_any_run(settings)
    if target not in known:
        meant = closest(target, known)
        hint = f"did you mean '{meant}'?" if meant else _HELP
        return f"{target}: is no target of this run; {hint}"

    name = target.removeprefix(settings.folder.as_posix())
    if not settings.is_earth:
        return f"{target}: needs 'body: earth', and this run is of {settings.body.name}"
    if any(word in name for word in _OF_OTHER_BODIES):
        return f"{target}: needs another body than the Earth, such as 'body: moon'"
    return (
        f"{target}: needs seismic picks, and this run has none; "
        "set inputs.picks, as examples/seismic.yaml does"
    )


def _targets_of_any_run(settings: Settings) -> list[str]:
    """Return every rule and file that the workflow names.

    Snakemake knows only the rules of this run, so these are looked up in the text.
    """
    folder = workflow_folder()
    files = [folder / "Snakefile", *sorted(folder.glob("rules/*.smk"))]
    text = "".join(file.read_text(encoding="utf-8") for file in files)

    rules = re.findall(r"rule (\w+):", text)
    results = re.findall(r'"\{OUT\}/([\w/.]+)"', text)
    results += [f"figures/{group}" for group in re.findall(r'figures\("(\w+)"', text)]
    results += [f"sweeps/{name}.csv" for name in settings.sweeps]

    paths = [f"{settings.folder.as_posix()}/{result}" for result in results]
    return [*rules, *paths, *settings.reference_files.values()]
