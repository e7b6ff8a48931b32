"""Make the empty folder in which each sweep member's result is kept."""

from isostasy.pipeline.job import Job

job = Job(globals())
job.outputs.folder.mkdir(exist_ok=True)
