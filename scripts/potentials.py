"""Compute the potential of every stripping correction, whether or not it is switched on."""

from isostasy.errors import InputError
from isostasy.field import stripping
from isostasy.field.crust import Crust
from isostasy.files.store import Variable
from isostasy.pipeline.job import Job

job = Job(globals())
degree, density, relief = job.settings["degree"], job.settings["density"], job["relief"]
if degree > relief.attrs["resolved_degree"]:
    raise InputError(f"degree: {degree} is above {relief.attrs['resolved_degree']}, which inputs.relief resolves")
shared = {"crust_density": density["crust"], "tolerance": job.settings["stripping"]["tolerance"]}
potentials = stripping.surface_corrections(
    relief["surface"],
    relief["ice_thickness"],
    degree,
    ice_density=density["ice"],
    water_density=job.settings["seawater_density"],
    **shared,
)
for model in ("crust1", "crust2"):
    parts = stripping.crust_corrections(Crust(job[model]["tops"], job[model]["densities"]), degree, **shared)
    potentials |= {f"{model}_{name}": values for name, values in parts.items()}
job.save("potentials", {name: Variable(values, "1", f"{name} correction") for name, values in potentials.items()})
