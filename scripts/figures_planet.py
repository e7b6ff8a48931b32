"""Draw the maps and the spectra of another body than the Earth."""

from itertools import chain

from isostasy.pipeline.job import Job
from isostasy.plots import style
from isostasy.plots.maps import Atlas
from isostasy.reporting.figures import planet

job = Job(globals())
inputs = job.inputs
settings = job.settings

atlas_without_coasts = Atlas(None, settings.region)
maps = planet.draw_maps(
    atlas_without_coasts,
    surface=inputs.relief.surface,
    gravity=inputs.corrections,
    crust=inputs.planet_exact,
    mohos=inputs.mohos,
    spreads=inputs.spreads,  # of the crust's thickness, over the members of each sweep
)
spectra = planet.draw_spectra(inputs.depths, inputs.bulk_density)

figures = chain(maps, spectra)
style.save(job.outputs.folder, figures, pdf=settings.figures.pdf)
