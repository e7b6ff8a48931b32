"""Draw the figures of Moritz (1990)."""

from isostasy.papers.moritz.figures import draw
from isostasy.pipeline.job import Job
from isostasy.plots import style

job = Job(globals())
inputs = job.inputs

figures = draw(inputs.moritz, inputs.moritz_maps, inputs.relief.surface)
style.save(job.outputs.folder, figures, pdf=job.settings.figures.pdf)
