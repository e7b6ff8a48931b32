"""Write the report, the summary that ends a run, and the manifest."""

import json
from importlib.metadata import version

from isostasy.constants import FORMAT_VERSION
from isostasy.pipeline.job import Job
from isostasy.reporting import findings, page

job = Job(globals())
facts = findings.gather(job, job.settings["config"])
hashes = job.provenance["input_sha256"]
job.save("report", page.render(job, facts, job.settings["config"], hashes))
job.save("summary", findings.summary(facts, job.output["report"]))
manifest = {"format_version": FORMAT_VERSION, "isostasy_version": version("isostasy"), "input_sha256": hashes}
job.save("manifest", json.dumps(manifest | {"settings": job.settings["config"]}, indent=1) + "\n")
