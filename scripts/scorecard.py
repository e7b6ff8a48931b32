"""Set every published value beside ours, with a verdict and, where they differ, a cause."""

from isostasy.papers.published import read_published
from isostasy.pipeline.job import Job
from isostasy.reporting import scorecard

job = Job(globals())
inputs = job.inputs
tables = inputs.rummel | inputs.moritz | inputs.sjoberg | inputs.tenzer
job.outputs.scorecard = scorecard.score(
    read_published(inputs.published), tables, inputs.causes, inputs.experiments, job.settings.has_default_inputs
)
