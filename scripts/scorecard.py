"""Set every published value beside ours, with a verdict and, where they differ, a cause."""

from isostasy.pipeline.job import Job
from isostasy.reporting import scorecard

job = Job(globals())
tables = job["rummel"] | job["moritz"] | job["sjoberg"] | job["tenzer"]
published = scorecard.read_published(job.input["published"])
card = scorecard.score(published, tables, job["causes"], job["experiments"], job.settings["default_inputs"])
job.save("scorecard", card)
