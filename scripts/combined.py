"""Condition the gravity Moho on the seismic picks, and map the density contrast that they imply."""

from isostasy.files.store import Variable
from isostasy.pipeline import mohos, seismic
from isostasy.pipeline.job import Job
from isostasy.seismic import density_contrast
from isostasy.seismic.combined import Conditioned

job = Job(globals())
prior = job["exact"]
setting = seismic.setting(job, mohos.exact_model(job, job.settings), len(prior["moho_depth"]))
model = Conditioned(prior["moho_depth"], setting, job["picks"], job.settings["seed"])
depth, sigma = model.maps()
used = prior.attrs["used"] | {"picks": "NOT INDEPENDENT: conditioned on these picks; see cross_validation.csv"}
job.save(
    "moho",
    mohos.depth_variable(depth) | {"moho_sigma": Variable(sigma, "km", "standard deviation of the Moho")},
    used=used,
)
job.save("covariance", model.summary())

value, spread = density_contrast.estimate(
    prior["moho_depth"], prior["density_contrast"], setting.land_share, job["picks"]
)
variables = {
    "density_contrast": Variable(value, "kg m-3", "effective Moho density contrast"),
    "density_contrast_sigma": Variable(spread, "kg m-3", "its standard deviation"),
}
job.save("contrast", variables)
