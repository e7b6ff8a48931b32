"""Draw the isostatic anomalies and, for the Earth, the elastic thickness."""

from itertools import chain

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures import isostatic

job = Job(globals())
inputs = job.inputs
settings = job.settings

# The atlas takes its coastlines from the relief, and only the Earth has any.
surface = inputs.relief.surface if settings.is_earth else None
atlas = Atlas(surface, settings.region)

figures = isostatic.draw_anomalies(atlas, inputs.isostatic)
if settings.is_earth:
    plate_figures = isostatic.draw_plate(
        atlas, inputs.elastic_thickness, inputs.coherence
    )
    figures = chain(figures, plate_figures)
style.save(job.outputs.folder, figures, pdf=settings.figures.pdf)
