"""Solve the best member of a sweep once more, and store its Moho in full."""

from isostasy.files import store
from isostasy.pipeline.job import Job
from isostasy.pipeline.sweeps import best, records

job = Job(globals())
task: best.Task = job.task
table = job.inputs.sweep

# The record of the whole sweep remains only if it has no best member.
attributes = records.of_all_members(job.provenance, task["swept"])

moho, member_attributes = best.solve(table, task, job.input_paths["model_files"])
attributes |= member_attributes

# The member was chosen on the misfit within the run's region.
attributes["settings"]["region"] = job.settings.region
store.save_record(job.outputs.best, moho, attributes)
