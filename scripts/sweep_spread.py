"""Map the mean and the spread of the crust over a sweep's admissible members."""

from itertools import chain

from isostasy.files import store
from isostasy.pipeline.job import Job
from isostasy.pipeline.sweeps import cube

job = Job(globals())
maps_by_batch = map(store.load_maps, job.input_paths["batch_maps"])
spread = cube.spread(chain.from_iterable(maps_by_batch))
job.outputs.spread = spread
if not spread.members:
    job.warn(
        f"no member of '{job.wildcards['sweep']}' is an admissible crust of {job.settings.body.name}"
    )
