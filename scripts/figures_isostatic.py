"""Draw the isostatic anomalies and, for the Earth, the elastic thickness."""

from itertools import chain

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures import isostatic

job = Job(globals())
inputs, settings = job.inputs, job.settings
atlas = Atlas(inputs.relief.surface if settings.is_earth else None, settings.region)
figures = isostatic.anomalies(atlas, inputs.isostatic)
if settings.is_earth:
    figures = chain(
        figures, isostatic.plate(atlas, inputs.elastic_thickness, inputs.coherence)
    )
style.save(job.outputs.folder, figures, settings.figures.pdf)
