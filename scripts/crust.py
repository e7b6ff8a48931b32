"""Read CRUST1.0 or CRUST2.0."""

from isostasy.constants import KM
from isostasy.files.readers.crust import read_crust
from isostasy.files.store import Variable
from isostasy.pipeline.job import Job

job = Job(globals())
crust = read_crust(job.source()[0], job.wildcards["stage"].upper() + ".0")
layers = "water, ice, three sediment layers, three crystalline layers and mantle"
variables = {
    "moho_depth": Variable(crust.moho_depth / KM, "km", "depth of the Moho below sea level"),
    "tops": Variable(crust.tops, "m", f"height of the top of {layers}"),
    "densities": Variable(crust.densities, "kg m-3", f"density of {layers}"),
}
job.save("crust", variables)
