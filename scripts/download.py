"""Link a named data set into the run, after checking its hash.

It is downloaded unless it is already on disk.
"""

from isostasy.files import datasets
from isostasy.pipeline.job import Job

job = Job(globals())

# The rule asks for a data set by giving the link that data set's file name.
link = job.outputs.download
by_filename = {dataset.filename: dataset for dataset in datasets.DATASETS.values()}
file = datasets.obtain(by_filename[link.name])

link.unlink(missing_ok=True)
link.symlink_to(file.resolve())
