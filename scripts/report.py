"""Write the report, the summary that ends a run, and the manifest.

The manifest records what the run was made from: versions, input hashes and settings.
"""

import json
from importlib.metadata import version

from isostasy.files.store import FORMAT_VERSION
from isostasy.pipeline.job import Job
from isostasy.reporting import findings, page, planet, summary

job = Job(globals())
inputs = job.inputs
settings = job.settings
report_path = job.output_paths["report"]

# The summary and the report quote the same numbers, which are gathered once.
if settings.is_earth:
    run_findings = findings.gather(inputs, settings)
    job.outputs.summary = summary.summarise_earth(run_findings, report_path)
else:
    run_findings = planet.gather(inputs, settings)
    job.outputs.summary = summary.summarise_planet(run_findings, report_path)

# The provenance does not name the inputs of the papers' own time, so they are added.
input_hashes = job.provenance["input_sha256"] | settings.period_hashes
job.outputs.report = page.render(
    inputs, job.input_paths, settings, findings=run_findings, hashes=input_hashes
)

manifest = {
    "format_version": FORMAT_VERSION,
    "isostasy_version": version("isostasy"),
    "input_sha256": input_hashes,
    "settings": settings.plain,
}
job.outputs.manifest = json.dumps(manifest, indent=1) + "\n"
