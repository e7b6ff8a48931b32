"""Map the gravity disturbance, each correction and their sum, the refined disturbance."""

from isostasy.constants import MGAL
from isostasy.field import stripping
from isostasy.field.gravity import GravityModel
from isostasy.files.store import Variable
from isostasy.pipeline.job import Job

job = Job(globals())
rows, observed = job.settings["output_rows"], job["gravity"]["disturbing"]
terms = stripping.select(job["potentials"], **job.settings["stripping"])
names = {"disturbance": "gravity disturbance", "refined": "refined gravity disturbance"}
potentials = {"disturbance": observed, **terms, "refined": observed + sum(terms.values())}
variables = {
    name: Variable(GravityModel(values).grid("disturbance", rows) / MGAL, "mGal", names.get(name, f"{name} correction"))
    for name, values in potentials.items()
}
variables["anomaly"] = Variable(GravityModel(observed).grid("anomaly", rows) / MGAL, "mGal", "gravity anomaly")
variables["geoid"] = Variable(GravityModel(observed).grid("geoid", rows), "m", "geoid height")
job.save("grids", variables)
