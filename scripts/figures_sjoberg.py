"""Draw the errors of the solvers of Sjöberg (2009) in a closed loop.

In that test, each solver recovers a known Moho from that Moho's own gravity.
"""

from isostasy.papers.sjoberg.figures import draw
from isostasy.pipeline.job import Job
from isostasy.plots import style

job = Job(globals())

figures = draw(job.inputs.closed_loop)
style.save(job.outputs.folder, figures, pdf=job.settings.figures.pdf)
