"""Draw the figures of the combined Moho."""

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures.combined import draw

job = Job(globals())
inputs = job.inputs
atlas = Atlas(inputs.relief.surface, job.settings.region)
figures = draw(atlas, inputs.combined, inputs.exact, inputs.picks, inputs.density_contrast, inputs.cross_validation)
style.save(job.outputs.folder, figures, job.settings.figures.pdf)
