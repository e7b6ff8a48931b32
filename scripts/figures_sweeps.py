"""Draw the results of each sweep against the settings that it varies, and its maps."""

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures.sweeps import draw

job = Job(globals())
inputs = job.inputs

atlas = Atlas(inputs.relief.surface, job.settings.region)
figures = draw(inputs.sweeps, inputs.best_members, inputs.depth_spreads, atlas)
style.save(job.outputs.folder, figures, pdf=job.settings.figures.pdf)
