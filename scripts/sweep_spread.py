"""Map the mean and the spread of another body's crustal thickness over a sweep, in km.

Only the *admissible* members have left a map. Those have converged to a crust that is
nowhere absent, and whose thickness at the stations lies in any range set for it.
"""

from itertools import chain

from isostasy.files import store
from isostasy.pipeline.job import Job
from isostasy.pipeline.sweeps import cube

job = Job(globals())

# The batches are read one at a time, since the maps of a large sweep can fill memory.
maps_by_batch = map(store.load_maps, job.input_paths["batch_maps"])
spread = cube.spread(chain.from_iterable(maps_by_batch))
job.outputs.spread = spread

if spread.members == 0:
    sweep_name = job.wildcards["sweep"]
    body_name = job.settings.body.name
    job.warn(f"no member of '{sweep_name}' is an admissible crust of {body_name}")
