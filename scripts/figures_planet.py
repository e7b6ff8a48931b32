"""Draw the figures of another body than the Earth."""

from itertools import chain

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures import planet

job = Job(globals())
inputs, atlas = job.inputs, Atlas(None, job.settings.region)
maps = planet.maps(
    atlas,
    inputs.relief.surface,
    inputs.corrections,
    inputs.planet_exact,
    inputs.mohos,
    inputs.spreads,
)
figures = chain(maps, planet.spectra(inputs.depths, inputs.bulk_density))
style.save(job.outputs.folder, figures, job.settings.figures.pdf)
