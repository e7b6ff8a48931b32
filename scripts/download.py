"""Download a named data set, unless it is there, and check its hash."""

from isostasy.files import datasets
from isostasy.pipeline.job import Job

job = Job(globals())
link = job.outputs.download
dataset = next(item for item in datasets.DATASETS.values() if item.filename == link.name)
datasets.download(dataset.address, str(dataset.sha256), link.parents[1] / link.name)
link.unlink(missing_ok=True)
link.symlink_to(f"../{link.name}")
