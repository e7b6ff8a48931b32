"""Draw the figures of every Moho against the references."""

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures.comparison import draw

job = Job(globals())
inputs = job.inputs
settings = job.settings

figures = draw(
    Atlas(inputs.relief.surface, settings.region),
    models=inputs.mohos,
    references=inputs.references,
    same_as_picks=settings.same_as_picks,
    correlations=inputs.degree_correlation,
)
style.save(job.outputs.folder, figures, pdf=settings.figures.pdf)
