"""Write the report, the summary that ends a run, and the manifest."""

import json
from importlib.metadata import version

from isostasy.files.store import FORMAT_VERSION
from isostasy.pipeline.job import Job
from isostasy.reporting import findings, page, planet, tables

job = Job(globals())
inputs, settings, report = job.inputs, job.settings, job.output_paths["report"]
if settings.is_earth:
    facts = findings.gather(
        inputs, settings, tables.read_cells(job.input_paths["cells"])
    )
    job.outputs.summary = findings.summary(facts, report)
else:
    facts = planet.gather(inputs, settings)
    job.outputs.summary = planet.summary(facts, report)
hashes = job.provenance["input_sha256"] | settings.period_hashes
job.outputs.report = page.render(inputs, job.input_paths, settings, facts, hashes)
manifest = {
    "format_version": FORMAT_VERSION,
    "isostasy_version": version("isostasy"),
    "input_sha256": hashes,
}
job.outputs.manifest = (
    json.dumps(manifest | {"settings": settings.plain}, indent=1) + "\n"
)
