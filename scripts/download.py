"""Download a named data set and check its hash."""

from isostasy.files import datasets
from isostasy.pipeline.job import Job

job = Job(globals())
destination = job.outputs.download
dataset = next(item for item in datasets.DATASETS.values() if item.filename == destination.name)
datasets.download(dataset.address, str(dataset.sha256), destination)
