"""The one declaration of each setting: its type and range. Its default and its meaning are in config.yaml."""

import datetime
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    GetCoreSchemaHandler,
    SerializerFunctionWrapHandler,
    Tag,
    model_serializer,
    model_validator,
)
from pydantic_core import CoreSchema, core_schema

from isostasy.files.limits import MAX_DEGREE
from isostasy.pipeline.models import MODELS


@dataclass(frozen=True)
class Between:
    """The range of a number, which YAML may have left as text. Words that its type allows pass too."""

    lowest: float
    highest: float
    unit: str = ""

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        words = [word for option in get_args(source) for word in get_args(option)]
        whole = source is int
        numbers = f"{'a whole number' if whole else 'a number'} from {self.lowest:g} to {self.highest:g} {self.unit}"
        expected = " or ".join([numbers.strip(), *words])

        def check(value: Any) -> Any:
            if value in words:
                return value
            try:
                number = float(value)
            except (TypeError, ValueError, OverflowError):
                number = float("nan")
            if (
                isinstance(value, bool)
                or not self.lowest <= number <= self.highest
                or (whole and number % 1)
            ):
                hint = (
                    " (densities are in kg/m³, not g/cm³)"
                    if self.unit == "kg/m³" and 0 < number < 10
                    else ""
                )
                raise ValueError(f"expected {expected}, not {value!r}{hint}")
            return int(number) if whole else number

        described = {"pydantic_js_updates": {"description": expected}}
        return core_schema.no_info_before_validator_function(
            check, handler(source), metadata=described
        )


def _divides_globe(step: float) -> float:
    if abs(180 / step - round(180 / step)) > 1e-3:
        raise ValueError(f"{step:g}° does not divide 180°")
    return step


def _text(value: Any) -> Any:
    return (
        str(value)
        if type(value) in (int, float, datetime.date, datetime.datetime)
        else value
    )


def _without_nulls(entries: Any) -> Any:
    if entries is None or isinstance(entries, dict):
        return {
            name: entry for name, entry in (entries or {}).items() if entry is not None
        }
    return entries


def _droppable(entry: type) -> BeforeValidator:
    """Lets ``null`` stand for no entries, or drop one of them."""
    return BeforeValidator(
        _without_nulls,
        json_schema_input_type=dict[Name, entry | None] | None,  # type: ignore[valid-type]
    )


Fit = Literal["fit"]
Geometry = Literal["sphere", "ellipsoid"]
Name = Annotated[
    str, BeforeValidator(_text), Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,79}$")
]
Block = Annotated[int, Between(1, 60, "degrees"), AfterValidator(_divides_globe)]
Sediments = Annotated[
    Literal["crust1", "crust2", "none"], BeforeValidator(lambda value: value or "none")
]
Normalisation = Literal["4pi", "unnormalised", "schmidt", "ortho"]
Longitude = Annotated[float, Between(-360, 360, "degrees")]
Latitude = Annotated[float, Between(-90, 90, "degrees")]
Depth = Annotated[float, Between(0, 2900, "km")]
Year = Annotated[int, Between(1900, 2099)]
Columns = dict[str, int | str]
Sweepable: Any = Literal[tuple(model.name for model in MODELS if model.solver)]


class Section(BaseModel):
    """A block of settings that admits no unknown key."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Source(Section):
    """A named data set or a path, and how to read it. A bare string stands for ``path``."""

    path: str = Field(min_length=1)
    sha256: str | None = Field(default=None, pattern="^[0-9a-f]{64}$")

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str) else value

    @model_serializer(mode="wrap")
    def _as_given(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {
            option: value
            for option, value in handler(self).items()
            if value is not None
        }


class GravitySource(Source):
    member: str | None = None
    gm: Annotated[float, Between(1e6, 1e18, "m³/s²")] | None = None
    radius: Annotated[float, Between(1e5, 1e8, "m")] | None = None
    normalisation: Normalisation | None = None
    epoch: Annotated[str, BeforeValidator(_text)] | None = None
    tide_system: Literal["tide_free", "zero_tide", "mean_tide"] | None = None


class FieldSource(Source):
    member: str | None = None
    units: str | None = None
    variable: str | None = None
    columns: Columns | None = None
    fill_value: float | None = None
    level: float | None = None
    crs: str | None = None
    positive: Literal["up", "down"] | None = None
    normalisation: Normalisation | None = None
    max_degree: Annotated[int, Between(2, MAX_DEGREE)] | None = None
    check: bool | None = None


class GravityEntry(GravitySource, FieldSource):
    """An entry of a list: the first is a gravity model, and each later one a grid."""

    quantity: Literal["anomaly", "disturbance"] | None = None
    height_km: Annotated[float | Literal["surface"], Between(-1, 2000, "km")] | None = (
        None
    )


class ReliefSource(FieldSource):
    surface: Literal["bedrock", "ice"] | None = None


class PicksSource(Source):
    member: str | None = None
    datum: Literal["sea_level", "surface"] | None = None
    units: str | None = None
    columns: Columns | None = None
    positive: Literal["up", "down"] | None = None
    sheet: Annotated[str, BeforeValidator(_text)] | None = None


class TomographySource(Source):
    member: str | None = None
    variable: str | None = None
    units: str | None = None
    columns: Columns | None = None
    fill_value: float | None = None
    crs: str | None = None
    positive: Literal["up", "down"] | None = None
    check: bool | None = None


class Reference(FieldSource, PicksSource):
    """A Moho grid, or picks: a table with a ``datum``."""


_One = TypeVar("_One")
_Entry = TypeVar("_Entry")
ONE, LIST = "(one file)", "(a list)"
Layers = Annotated[
    Annotated[_One, Tag(ONE)] | Annotated[list[_Entry], Field(min_length=1), Tag(LIST)],
    Discriminator(lambda value: LIST if isinstance(value, list) else ONE),
]
"""One file, or a list in which each entry is laid over those before it."""


class Inputs(Section):
    gravity: Layers[GravitySource, GravityEntry]
    relief: Layers[ReliefSource, ReliefSource]
    ice: Layers[FieldSource, FieldSource]
    sediments: Layers[FieldSource, FieldSource] | None
    seafloor_age: Layers[FieldSource, FieldSource]
    lithosphere: Layers[FieldSource, FieldSource] | None
    tomography: Layers[TomographySource, TomographySource] | None
    crust1: Source
    crust2: Source
    crust_density: Layers[FieldSource, FieldSource] | None
    elastic_thickness: FieldSource | None
    picks: Layers[PicksSource, PicksSource] | None


class Period(Section):
    rummel_gravity: GravitySource
    rummel_relief: ReliefSource
    tenzer_gravity: GravitySource
    tenzer_relief: ReliefSource | None
    gravity_models: list[GravitySource]


class Gravity(Section):
    radius_convention: Literal["unscaled", "rescaled"]
    zero_degree: bool


class Density(Section):
    crust: Annotated[float, Between(2000, 3300, "kg/m³")]
    mantle: Annotated[float, Between(2500, 4000, "kg/m³")]
    water: Annotated[float, Between(900, 1200, "kg/m³")]
    ice: Annotated[float, Between(300, 2000, "kg/m³")]


class Compaction(Section):
    surface_porosity: Annotated[float, Between(0, 0.9)]
    decay_km: Annotated[float, Between(0.1, 100, "km")]
    grain_density: Annotated[float, Between(1500, 3200, "kg/m³")]


class Stripping(Section):
    topography: bool
    bathymetry: bool
    ice: bool
    sediments: Sediments
    seawater: Literal["depth_dependent", "constant"]
    tolerance: Annotated[float, Between(1e-14, 1e-2)]


class Synthesis(Section):
    height_km: Annotated[float | Literal["surface"], Between(0, 40000, "km")]


class Airy(Section):
    geometry: Geometry
    depth_km: Annotated[float, Between(5, 200, "km")]
    terms: Annotated[int, Between(1, 3)]


class Pratt(Section):
    depth_km: Annotated[float, Between(20, 500, "km")]


class Flexure(Section):
    elastic_thickness_km: Annotated[float, Between(0, 500, "km")]
    young_modulus_gpa: Annotated[float, Between(1, 300, "GPa")]
    place: tuple[Longitude, Latitude] | None


class Vmm(Section):
    geometry: Geometry
    density_contrast: Annotated[float | Fit, Between(50, 1500, "kg/m³")]
    normal_depth_km: Annotated[
        float | Literal["crust1", "crust2"], Between(5, 80, "km")
    ]
    solver: Literal[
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
    ]
    zero_degree: bool
    min_degree: Annotated[int, Between(0, MAX_DEGREE)]


class MantleLayer(Section):
    top_km: Depth
    bottom_km: Depth
    density: FieldSource


class Exact(Section):
    geometry: Geometry
    mean_depth_km: Annotated[float | Fit, Between(5, 80, "km")]
    continent_contrast: Annotated[float | Fit, Between(50, 1500, "kg/m³")]
    ocean_contrast: Annotated[float | Fit, Between(50, 1500, "kg/m³")]
    cooling_scale: Annotated[float | Fit, Between(0, 3)]
    lithosphere_density: Annotated[float | Fit, Between(-200, 200, "kg/m³")]
    low_degree_weight: Annotated[float | Fit, Between(-2, 3)]
    filter_degree: Annotated[float | Fit, Between(5, MAX_DEGREE)]
    sediment_scale: Annotated[float | Fit, Between(0, 3)]
    tomography_density: Annotated[float | Fit, Between(-30, 50, "kg/m³ per %")]
    bounds: Literal["rock", "wide"]
    calibration: Name
    block_deg: Block
    sediments: Sediments
    crystalline: bool
    plate_thickness_km: Annotated[float, Between(40, 250, "km")]
    tomography_km: tuple[Depth, Depth]
    mantle_layers: list[MantleLayer]
    low_degrees: Literal["keep", "remove", "taper"]
    low_degree_limit: Annotated[int, Between(1, 100)]
    filter_kind: Literal["amplitude", "curvature"]
    min_crust_km: Annotated[float, Between(0, 10, "km")]
    tolerance_m: Annotated[float, Between(1e-4, 100, "m")]
    max_iterations: Annotated[int, Between(1, 10000)]
    ensemble: Annotated[int, Between(4, 10000)]


class Constants(Section):
    name: Name = "the-body"
    radius_km: Annotated[float, Between(100, 20000, "km")]
    gm: Annotated[float, Between(1e8, 1e16, "m³/s²")]
    rotation: Annotated[float, Between(0, 1e-3, "rad/s")] = 0


class Planet(Section):
    anchor: Literal["mean", "least", "stations"]
    anchor_km: Annotated[float, Between(0, 250, "km")]
    stations: dict[Name, tuple[Longitude, Latitude]]
    station_range_km: tuple[Depth, Depth] | None
    core_radius_km: Annotated[float, Between(10, 20000, "km")] | None
    core_density: Annotated[float, Between(2000, 20000, "kg/m³")]
    density_degrees: (
        tuple[
            Annotated[int, Between(2, MAX_DEGREE)],
            Annotated[int, Between(3, MAX_DEGREE)],
        ]
        | None
    )


class Combined(Section):
    blocks_deg: list[Block] = Field(min_length=1)
    forecast_year: Year


class Fused(Section):
    sigma_km: Annotated[float, Between(0.1, 50, "km")] | None = None
    year: Year | None = None
    smoothing_deg: Annotated[float, Between(0, 10, "degrees")] = 0


class Steps(Section):
    start: float = Field(alias="from")
    to: float
    count: Annotated[int, Between(2, 100000)]


class Hypercube(Section):
    samples: Annotated[
        list[Annotated[int, Between(1, 100000)]],
        BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
    ]
    ranges: dict[str, tuple[float, float]] = Field(min_length=1)


class Sweep(Section):
    model: Sweepable = "vmm"  # type: ignore[valid-type]
    reference: Name = "crust2"
    weighting: Literal["plain", "area"] = "plain"
    grid: dict[str, Any] | None = None
    members: list[dict[str, Any]] | None = Field(None, alias="list")
    latin_hypercube: Hypercube | None = None
    published: list[dict[Name, float]] | None = Field(None)


class Figures(Section):
    pdf: bool


class Config(Section):
    """All settings of a run."""

    run: Name
    world: Literal["earth", "moon", "mars"] | Constants = Field(alias="body")
    degree: Annotated[int, Between(8, MAX_DEGREE)]
    grid_step_deg: (
        Annotated[float, Between(1 / 60, 5, "degrees"), AfterValidator(_divides_globe)]
        | None
    )
    region: tuple[Longitude, Longitude, Latitude, Latitude] | None
    seed: Annotated[int, Between(0, 2**32)]
    inputs: Inputs
    references: Annotated[dict[Name, Reference], _droppable(Reference)]
    period: Period
    gravity: Gravity
    density: Density
    sediments: Compaction
    stripping: Stripping
    synthesis: Synthesis
    airy: Airy
    pratt: Pratt
    flexure: Flexure
    vmm: Vmm
    exact: Exact
    planet: Planet
    combined: Combined
    fused: Annotated[dict[Name, Fused], _droppable(Fused)]
    sweeps: Annotated[dict[Name, Sweep], _droppable(Sweep)]
    figures: Figures
