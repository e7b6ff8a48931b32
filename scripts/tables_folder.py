"""Mark the folder of tables as complete. Other jobs have written every table in it."""

from isostasy.pipeline.job import Job

job = Job(globals())

job.outputs.stamp = ""
