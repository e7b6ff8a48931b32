"""Write the report, the summary that ends a run, and the manifest."""

import json
from importlib.metadata import version

from isostasy.files.store import FORMAT_VERSION
from isostasy.pipeline.job import Job
from isostasy.reporting import findings, page, planet

job = Job(globals())
subject = findings if job.settings.is_earth else planet
facts = subject.gather(job.inputs, job.settings)
hashes = job.provenance["input_sha256"] | job.settings.period_hashes
job.outputs.report = page.render(job.inputs, job.settings, facts, hashes)
job.outputs.summary = subject.summary(facts, job.output_paths["report"])
manifest = {"format_version": FORMAT_VERSION, "isostasy_version": version("isostasy"), "input_sha256": hashes}
job.outputs.manifest = json.dumps(manifest | {"settings": job.settings.plain}, indent=1) + "\n"
