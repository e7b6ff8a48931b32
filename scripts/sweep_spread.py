"""Map the mean and the spread over a sweep's members, in km.

On the Earth, that is of the Moho's depth over the converged members. On other bodies,
it is of the crust's thickness over the *admissible* members. Those have converged to a
crust that is nowhere absent, and as thick at the stations as these allow.
"""

from isostasy.body import EARTH
from isostasy.files import store
from isostasy.pipeline import provenance
from isostasy.pipeline.job import Job
from isostasy.pipeline.sweeps import records, spread

job = Job(globals())
body = job.settings.body

maps = spread.of_batches(job.input_paths["batch_moments"], body)

# Record what all members were made from: the first one's settings, less the swept ones.
first_member = {"settings": job.task["settings"], "input_sha256": {}}
attributes = job.provenance | provenance.merged([job.provenance, first_member])
attributes = records.of_all_members(attributes, job.task["swept"])
store.save_record(job.outputs.spread, maps, attributes, body)

# On the Earth, the job of the sweep's table has warned of the members that failed.
if maps.members == 0 and body != EARTH:
    sweep_name = job.wildcards["sweep"]
    job.warn(f"no member of '{sweep_name}' is an admissible crust of {body.name}")
