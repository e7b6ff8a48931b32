"""Draw the figures of every Moho against the references."""

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures.comparison import draw

job = Job(globals())
inputs = job.inputs
atlas = Atlas(inputs.relief.surface, job.settings.region)
figures = draw(
    atlas,
    inputs.mohos,
    inputs.references,
    job.settings.same_as_picks,
    inputs.degree_correlation,
)
style.save(job.outputs.folder, figures, job.settings.figures.pdf)
