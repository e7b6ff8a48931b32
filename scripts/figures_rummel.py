"""Draw the figures of Rummel et al. (1988)."""

from isostasy.papers.published import read_published
from isostasy.papers.rummel.figures import draw
from isostasy.pipeline.job import Job
from isostasy.plots import style

job = Job(globals())
inputs = job.inputs
figures = draw(
    inputs.rummel,
    inputs.rummel_period,
    inputs.rummel_maps,
    inputs.depths,
    inputs.admittance,
    read_published(job.input_paths["published"]),
    inputs.relief.surface,
)
style.save(job.outputs.folder, figures, job.settings.figures.pdf)
