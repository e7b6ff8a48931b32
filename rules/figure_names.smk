# The files of the figures, which rules/figures.smk draws.

from isostasy.pipeline.config import entries


def figures(group, *names):
    """The folder of some figures, which Snakemake's own report lists, and each file in it."""
    folder = f"{OUT}/figures/{group}"
    endings = ["png", "pdf"] if settings.figures.pdf else ["png"]
    return dict(
        folder=report(
            directory(folder),
            patterns=["{figure}.png"],
            caption="captions/figure.rst",
            category="Figures",
            subcategory=group,
        ),
        files=[f"{folder}/{name}.{ending}" for name in names for ending in endings],
    )


def figures_of_references():
    """A figure for each reference that is a grid, and for each distinct table of picks."""
    names = []
    for name in REFERENCES:
        if name not in settings.picks_names:
            names.append(f"misfit_{name}")
        elif name == "picks" or name not in settings.same_as_picks:
            names.append(f"against_{name}")
    return names


def figures_of_entries():
    """A figure for each entry of an input after its first. Those of one quantity are numbered from 1."""
    inputs = settings.inputs
    if settings.is_earth:
        input_by_quantity = {
            "relief": inputs.relief,
            "ice_thickness": inputs.ice,
            "sediment_thickness": inputs.sediments,
            "seafloor_age": inputs.seafloor_age,
            "lithosphere_depth": inputs.lithosphere,
            "shear_velocity_anomaly": inputs.tomography,
        }
    else:
        input_by_quantity = {
            "shape": inputs.relief,
            "crustal_density": inputs.crust_density,
        }
    input_by_quantity["gravity"] = inputs.gravity

    names = []
    for quantity, setting in input_by_quantity.items():
        numbers = range(1, len(entries(setting)))
        names += [f"{quantity}_{number}" for number in numbers]
    return names
