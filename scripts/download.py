"""Link a named data set into the run, after checking its hash. It is downloaded unless it is on disk."""

from isostasy.files import datasets
from isostasy.pipeline.job import Job

job = Job(globals())
link = job.outputs.download
dataset = next(
    item for item in datasets.DATASETS.values() if item.filename == link.name
)
file = datasets.obtain(dataset)
link.unlink(missing_ok=True)
link.symlink_to(file.resolve())
