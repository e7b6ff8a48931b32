"""The type and range of every setting. The defaults live in config.yaml alone."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from isostasy.constants import MAX_DEGREE

SOLVERS = (
    "approximate",
    "first_order",
    "second_order",
    "second_order_iterative",
    "second_order_integral",
    "successive",
    "modified",
    "moritz_series",
    "moritz_laplacian",
    "exact",
)


def _number(lowest: float, highest: float, unit: str = "", *words: str, whole: bool = False) -> Any:
    """A validator of numbers in a range, which YAML may have left as text, or of the given words."""
    expected = f"{'a whole number' if whole else 'a number'} from {lowest:g} to {highest:g} {unit}".strip()
    expected = " or ".join([expected, *words])

    def check(value: Any) -> Any:
        if value in words:
            return value
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            number = float("nan")
        if isinstance(value, bool) or not lowest <= number <= highest or (whole and number % 1):
            hint = " (densities are in kg/m³, not g/cm³)" if unit == "kg/m³" and 0 < number < 10 else ""
            raise ValueError(f"expected {expected}, not {value!r}{hint}")
        return int(number) if whole else number

    return Annotated[
        (int if whole else float) | str if words else (int if whole else float),
        BeforeValidator(check),
        Field(description=expected),
    ]


def _divides_globe(step: float) -> float:
    if abs(180 / step - round(180 / step)) > 1e-3:
        raise ValueError(f"{step:g}° does not divide 180°")
    return step


def _text(value: Any) -> Any:
    return str(value) if type(value) in (int, float, datetime.date, datetime.datetime) else value


# mypy cannot follow types that a function builds, so the annotations below are opaque to it.
# mypy: disable-error-code="valid-type"
Name = Annotated[str, BeforeValidator(_text), Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,79}$")]
Block = Annotated[_number(1, 60, "degrees", whole=True), AfterValidator(_divides_globe)]
Sediments = Literal["crust1", "crust2", "none"]
Normalisation = Literal["4pi", "unnormalised", "schmidt", "ortho"]
Columns = dict[str, int | str]


class Section(BaseModel):
    """A block of settings that admits no unknown key."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Source(Section):
    """A named data set or a path, and how to read it. A bare string stands for ``path``."""

    path: str = Field(min_length=1)
    sha256: str | None = Field(None, pattern="^[0-9a-f]{64}$")

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str) else value


class GravitySource(Source):
    member: str | None = None
    gm: _number(1e6, 1e18, "m³/s²") | None = None
    radius: _number(1e5, 1e8, "m") | None = None
    normalisation: Normalisation | None = None
    epoch: Annotated[str, BeforeValidator(_text)] | None = None
    tide_system: Literal["tide_free", "zero_tide", "mean_tide"] | None = None


class FieldSource(Source):
    member: str | None = None
    units: str | None = None
    variable: str | None = None
    columns: Columns | None = None
    fill_value: float | None = None
    positive: Literal["up", "down"] | None = None
    normalisation: Normalisation | None = None
    max_degree: _number(2, MAX_DEGREE, whole=True) | None = None


class ReliefSource(FieldSource):
    surface: Literal["bedrock", "ice"] | None = None


class PicksSource(Source):
    member: str | None = None
    datum: Literal["sea_level", "surface"] | None = None
    units: str | None = None
    columns: Columns | None = None
    sheet: Annotated[str, BeforeValidator(_text)] | None = None


class Reference(FieldSource, PicksSource):
    """Picks if it has a ``datum``, and otherwise a Moho grid."""


class Inputs(Section):
    gravity: GravitySource
    relief: ReliefSource
    ice: FieldSource
    seafloor_age: FieldSource
    crust1: Source
    crust2: Source
    picks: PicksSource | None


class Gravity(Section):
    radius_convention: Literal["unscaled", "rescaled"]
    zero_degree: bool


class Density(Section):
    crust: _number(2000, 3300, "kg/m³")
    mantle: _number(2500, 4000, "kg/m³")
    water: _number(900, 1200, "kg/m³")
    ice: _number(300, 2000, "kg/m³")


class Stripping(Section):
    topography: bool
    bathymetry: bool
    ice: bool
    sediments: Annotated[Sediments, BeforeValidator(lambda value: value or "none")]
    seawater: Literal["depth_dependent", "constant"]
    tolerance: _number(1e-14, 1e-2)


class Airy(Section):
    depth_km: _number(5, 200, "km")
    terms: _number(1, 3, whole=True)


class Pratt(Section):
    depth_km: _number(20, 500, "km")


class Vmm(Section):
    density_contrast: _number(50, 1500, "kg/m³", "fit")
    normal_depth_km: _number(5, 80, "km", "crust1", "crust2")
    solver: Literal[SOLVERS]
    min_degree: _number(0, MAX_DEGREE, whole=True)


class MantleLayer(Section):
    top_km: _number(0, 2900, "km")
    bottom_km: _number(0, 2900, "km")
    density: FieldSource


class Exact(Section):
    mean_depth_km: _number(5, 80, "km", "fit")
    continent_contrast: _number(50, 1500, "kg/m³", "fit")
    ocean_contrast: _number(50, 1500, "kg/m³", "fit")
    cooling_scale: _number(0, 3, "", "fit")
    lithosphere_density: _number(-200, 200, "kg/m³", "fit")
    low_degree_weight: _number(-2, 3, "", "fit")
    filter_degree: _number(5, MAX_DEGREE, "", "fit")
    sediment_scale: _number(0, 3, "", "fit")
    calibration: Literal["crust1", "crust2"]
    block_deg: Block
    sediments: Annotated[Sediments, BeforeValidator(lambda value: value or "none")]
    crystalline: bool
    plate_thickness_km: _number(40, 250, "km")
    mantle_layers: list[MantleLayer]
    low_degrees: Literal["keep", "remove", "taper"]
    low_degree_limit: _number(1, 100, whole=True)
    filter_kind: Literal["amplitude", "curvature"]
    min_crust_km: _number(0, 10, "km")
    tolerance_m: _number(1e-4, 100, "m")
    max_iterations: _number(1, 10000, whole=True)
    ensemble: _number(4, 10000, whole=True)


class Combined(Section):
    blocks_deg: list[Block] = Field(min_length=1)


class Steps(Section):
    start: float = Field(alias="from")
    to: float
    count: _number(2, 100000, whole=True)


class Hypercube(Section):
    samples: Annotated[
        list[_number(1, 100000, whole=True)],
        BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
    ]
    ranges: dict[str, tuple[float, float]] = Field(min_length=1)


class Sweep(Section):
    model: Literal["vmm", "vmm_anomaly", "airy", "exact"] = "vmm"
    reference: Name = "crust2"
    weighting: Literal["plain", "area"] = "plain"
    grid: dict[str, Any] | None = None
    members: list[dict[str, Any]] | None = Field(None, alias="list")
    latin_hypercube: Hypercube | None = None


class Figures(Section):
    pdf: bool


class Config(Section):
    """All settings of a run."""

    run: Name
    degree: _number(8, MAX_DEGREE, whole=True)
    grid_step_deg: Annotated[_number(1 / 60, 5, "degrees"), AfterValidator(_divides_globe)] | None
    region: (
        tuple[
            _number(-360, 360, "degrees"),
            _number(-360, 360, "degrees"),
            _number(-90, 90, "degrees"),
            _number(-90, 90, "degrees"),
        ]
        | None
    )
    seed: _number(0, 2**32, whole=True)
    inputs: Inputs
    references: dict[Name, Reference | None] | None
    gravity: Gravity
    density: Density
    stripping: Stripping
    airy: Airy
    pratt: Pratt
    vmm: Vmm
    exact: Exact
    combined: Combined
    sweeps: dict[Name, Sweep | None] | None
    figures: Figures
