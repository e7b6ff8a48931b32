"""Load from a stored run what the reduction of gravity stations needs."""

from isostasy.api.results import Run
from isostasy.body import EARTH
from isostasy.compensation.shell import Shell
from isostasy.errors import InputError
from isostasy.field.gravity import Observed
from isostasy.field.relief import Relief
from isostasy.files import store
from isostasy.numerics.units import GPA, KM
from isostasy.pipeline import provenance, settings
from isostasy.reduction.ground import Densities, Ground
from isostasy.reduction.models import RunModels

# The name under which a run stores the potential of each model.
_POTENTIALS = {
    "bouguer": "topography",
    "airy": "isostatic_airy",
    "pratt": "isostatic_pratt",
    "flexure": "isostatic_flexure",
}


def load_models(run: Run) -> RunModels:
    """Return a run's gravity, relief and models, or refuse a run that lacks them."""
    maps_file = run.folder / "airy/isostatic.nc"
    gravity_file = run.folder / "coefficients/gravity.nc"
    relief_file = run.folder / "inputs/relief.nc"
    for file in (maps_file, gravity_file, relief_file):
        if not file.is_file():
            raise InputError(
                f"{file}: is missing, so the run has no isostatic models; "
                "'isostasy run isostatic' makes them"
            )
    provenance.require_current(maps_file, run.folder)

    # The models' own record comes last, so that its settings are the ones to count.
    record = provenance.read_record(maps_file)
    config = settings.from_records([*provenance.read_records(run.folder), record])
    if config["body"] != "earth":
        raise InputError(
            f"{run.folder}: is a run of another body, and stations are reduced only on "
            "the Earth"
        )

    density = config["density"]
    densities = Densities(
        rock=density["crust"],
        water=record["settings"].get("seawater_density") or density["water"],
        ice=density["ice"],
    )
    shell = Shell(
        EARTH,
        thickness=config["flexure"]["elastic_thickness_km"] * KM,
        young_modulus=config["flexure"]["young_modulus_gpa"] * GPA,
    )
    gravity = store.load_record(gravity_file, Observed)
    relief = store.load_record(relief_file, Relief)
    return RunModels(
        body=EARTH,
        gravity_model=gravity.model,
        observed=gravity.potential("ellipsoid", EARTH),
        potentials={
            model: run.coefficients(name).values for model, name in _POTENTIALS.items()
        },
        relief=Ground.of_relief(relief, densities),
        marine=relief.marine,
        densities=densities,
        mantle_density=density["mantle"],
        airy_depth=config["airy"]["depth_km"] * KM,
        pratt_depth=config["pratt"]["depth_km"] * KM,
        shell=shell,
    )
