"""Draw each paper's scorecard."""

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.reporting.figures.scorecard import draw

job = Job(globals())
style.save(job.outputs.folder, draw(job.inputs.scorecard), job.settings.figures.pdf)
