"""Make the empty folder in which the result of each member of a sweep is kept."""

from isostasy.pipeline.job import Job

job = Job(globals())

job.outputs.folder.mkdir(exist_ok=True)
