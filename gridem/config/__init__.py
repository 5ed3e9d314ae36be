"""The run config: its keys, their defaults and the rules between them."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    field_validator,
    model_validator,
)

from gridem.config.analyses import (
    MeasureEntry,
    PlantReports,
    Sampling,
    SeriesCheck,
    Verification,
    Where,
)
from gridem.config.base import (
    Column,
    InputPath,
    Section,
    SeriesEntry,
    Share,
    TableEntry,
    TimedEntry,
    Weight,
    as_list,
)
from gridem.config.outputs import (
    MECHANISMS,
    Heights,
    HotspotSelection,
    OutputEntry,
    PlumeWeather,
    Positive,
    Selection,
    Speciation,
    Step,
    Units,
)
from gridem.errors import suggest
from gridem.vocabulary import parse_fuel, parse_pollutant, parse_sector, sector_members

__all__ = [
    "MECHANISMS",
    "Column",
    "HotspotSelection",
    "MeasureEntry",
    "PlantReports",
    "PlumeWeather",
    "Sampling",
    "Selection",
    "SeriesCheck",
    "SeriesEntry",
    "Speciation",
    "Step",
    "TableEntry",
    "TimedEntry",
    "Units",
    "Verification",
    "Where",
]
FactorSet = Literal["emep2006", "ipcc1996", "b112", "pfeiffer2000", "radian1990", "doe_appliances"]
BUILT_IN_FACTORS = get_args(FactorSet)


def _factors(count: int) -> BeforeValidator:
    def check(values: Any) -> Any:
        values = [1.0] * count if values == "flat" else values
        if not isinstance(values, list | tuple) or len(values) != count:
            raise ValueError(f"give a list of {count} numbers, or 'flat'.")
        if not any(values):
            raise ValueError("all values are zero. Give at least one above zero.")
        return values

    return BeforeValidator(check)


Fuel = Annotated[str, AfterValidator(parse_fuel)]


class GeodataEntry(TableEntry):
    crs: str | None = None
    layer: str | None = None


class RegionsEntry(GeodataEntry):
    id: str
    name: str | None = None
    parents: Annotated[list[str], BeforeValidator(as_list)] = []
    timezone: str | Column | None = None
    holidays: str | Column | None = None


class GridEntry(Section):
    """A grid by its numbers, or `from` a model's own file."""

    crs: str | None = None
    resolution: tuple[Positive, Positive] | None = None
    bounds: tuple[float, float, float, float] | None = None
    from_: Literal["emep"] | InputPath | None = Field(
        None, alias="from", union_mode="left_to_right"
    )
    name: str | None = None

    @field_validator("resolution", mode="before")
    @classmethod
    def _square(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple | None) else [value, value]

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.from_ and (self.crs or self.resolution or self.bounds):
            raise ValueError(
                "'from' gives the whole grid. Remove 'crs', 'resolution' and 'bounds'."
            )
        if not self.from_ and (self.name or not (self.crs and self.resolution)):
            raise ValueError("give 'crs' and 'resolution', or a model's file in 'from'.")
        return self


class ProxyEntry(GeodataEntry):
    file: InputPath | None = None  # type: ignore[assignment]
    kind: Literal["counts", "density"] = "counts"
    classes: dict[float, Weight] | None = None
    band: Annotated[int, Field(ge=1)] | None = None
    nodata: float | None = None
    variable: str | None = None
    value: str | None = None
    region: str | None = None
    within: str = "area"
    of: str | None = None
    density_weights: dict[Weight, Weight] | None = None
    blend: dict[str, Share] | None = None
    fallback: str | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(key is not None for key in (self.file, self.of, self.blend)) != 1:
            raise ValueError("give exactly one of 'file', 'of' and 'blend'.")
        if (self.of is None) != (not self.density_weights):
            raise ValueError("'of' and 'density_weights' go together. Give both.")
        if self.region is not None and self.value is None:
            raise ValueError("a table per region needs 'value', the column of its weights.")
        if self.within != "area" and self.region is None:
            raise ValueError("'within' needs 'region', the table's column of region codes.")
        if self.blend is not None and abs(sum(self.blend.values()) - 1) > 1e-6:
            total = sum(self.blend.values())
            raise ValueError(f"the shares of 'blend' add up to {total:g}. Make them add up to 1.")
        return self

    @property
    def needs(self) -> list[str]:
        """The proxies that this one is made of or falls back on."""
        named = [self.of, self.within, self.fallback, *(self.blend or {})]
        return [name for name in named if name and name != "area"]


class WeatherEntry(TableEntry):
    """`file` may be a list, of which all but the first become `more_files`, or a pattern."""

    variable: str | None = None
    more_files: list[InputPath] = []
    stations: TableEntry | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_list(cls, value: Any) -> Any:
        value = {"file": value} if isinstance(value, list) else value
        if isinstance(value, dict) and isinstance(files := value.get("file"), list) and files:
            return value | {"file": files[0], "more_files": files[1:]}
        return value

    @property
    def files(self) -> list[Path]:
        named = [self.file, *self.more_files]
        found = (
            [one] if one.exists() else sorted(one.parent.glob(one.name)) or [one] for one in named
        )
        return list(dict.fromkeys(path for some in found for path in some))


class SourceEntry(GeodataEntry):
    kind: Literal["area", "point", "line"]
    includes_points: bool = False

    @model_validator(mode="after")
    def _area_only(self) -> Self:
        if self.includes_points and self.kind != "area":
            raise ValueError("'includes_points' belongs to an area table. Move it there.")
        if (self.crs or self.layer) and self.kind != "line":
            raise ValueError(
                "'crs' and 'layer' belong to line sources. Remove them, and give plants' positions "
                "in WGS 84 degrees."
            )
        return self


class Heating(Section):
    """Degree-day settings. Temperatures are in °C."""

    base: Annotated[float, Field(ge=-20, le=40)] = 15.5
    threshold: Annotated[float, Field(ge=-20, le=40)] | None = None
    floor: Weight = 0.0
    constant_share: Share = 0.22
    inertia: Share = 0.5


class TimeEntry(Section):
    month: Annotated[tuple[Weight, ...], _factors(12)] | None = None
    weekday: Annotated[tuple[Weight, ...], _factors(7)] | None = None
    hour: Annotated[tuple[Weight, ...], _factors(24)] | None = None
    heating: Heating | bool | None = None
    method: Literal["product", "stepwise"] | None = None
    series: SeriesEntry | None = None

    @model_validator(mode="before")
    @classmethod
    def _flat(cls, value: Any) -> Any:
        flat = {"month": "flat", "weekday": "flat", "hour": "flat", "method": "product"}
        return flat if value == "flat" else value

    @model_validator(mode="after")
    def _compatible(self) -> Self:
        if self.series and (self.month or self.weekday or self.heating or self.method):
            raise ValueError("'series' replaces month, weekday, heating and method. Remove them.")
        if self.heating and self.method == "stepwise":
            raise ValueError("'method: stepwise' works on months, not 'heating'. Remove one.")
        return self


class SectorEntry(Section):
    proxy: str | None = None
    proxy_by_fuel: dict[Fuel, str] = {}
    time: TimeEntry | None = None
    time_by_fuel: dict[Fuel, TimeEntry] = {}
    height: dict[Positive, Share] | None = None

    @field_validator("height")
    @classmethod
    def _whole(cls, shares: dict[float, float] | None) -> dict[float, float] | None:
        if shares is not None and abs((total := sum(shares.values())) - 1) > 1e-6:
            raise ValueError(f"the shares add up to {total:g}. Make them add up to 1.")
        return shares


class Config(Section):
    version: Literal[1] = 1
    year: Annotated[int, Field(ge=1750, le=2200)]
    pollutants: Annotated[
        list[Annotated[str, AfterValidator(parse_pollutant)]],
        BeforeValidator(as_list),
        AfterValidator(lambda names: list(dict.fromkeys(names))),
        Field(min_length=1),
    ] = ["NOx", "SO2", "CO", "NMVOC", "PM10", "PM2.5", "CO2", "CH4"]
    strict: bool = False
    regions: RegionsEntry
    grid: GridEntry | None = None
    weather: WeatherEntry | None = None
    proxies: dict[str, ProxyEntry] = {}
    factors: Annotated[list[FactorSet | TableEntry], BeforeValidator(as_list)] = [
        "emep2006",
        "ipcc1996",
    ]
    sources: Annotated[list[SourceEntry], Field(min_length=1)]
    appliances: Annotated[list[TableEntry], BeforeValidator(as_list)] = []
    measurements: Annotated[list[TimedEntry], BeforeValidator(as_list)] = []
    sectors: dict[Annotated[str, AfterValidator(parse_sector)], SectorEntry] = {}
    speciation: Speciation = Speciation()
    heights: Heights = Heights()
    outputs: list[OutputEntry] = []
    cache: bool | InputPath = True
    people: str | None = None
    # Merged into the other keys on reading, so a dump must not repeat it.
    extend: Annotated[list[InputPath], Field(exclude=True)] = []
    measures: list[MeasureEntry] = []
    uncertainty: Sampling = Sampling()
    verify: Verification = Verification()

    @field_validator("factors", mode="before")
    @classmethod
    def _known_sets(cls, value: Any) -> Any:
        for name in as_list(value):
            if isinstance(name, str) and "." not in name and name not in BUILT_IN_FACTORS:
                remedy = suggest(name, BUILT_IN_FACTORS)
                raise ValueError(f"unknown factor set '{name}'. {remedy} Or name a table's file.")
        return value

    @field_validator("sectors", mode="before")
    @classmethod
    def _each_once(cls, value: Any) -> Any:
        seen: dict[tuple[str, ...], str] = {}
        for name in value if isinstance(value, dict) else ():
            if (first := seen.setdefault(sector_members(str(name)), name)) != name:
                raise ValueError(f"'{first}' and '{name}' name the same sector. Keep one.")
        return value

    def sector_entries(self, sector: str) -> list[SectorEntry]:
        """The entries that apply to a sector or group, from the most general to its own."""
        members = sector_members(sector)
        by_members = {sector_members(name): entry for name, entry in self.sectors.items()}
        wider = sorted((m for m in by_members if set(m) > set(members)), key=len, reverse=True)
        chain = dict.fromkeys([*wider, members[:1], members])
        return [by_members[key] for key in chain if key in by_members]

    def named_proxy(self, sector: str, fuel: str) -> str | None:
        proxy = "population" if "population" in self.proxies else None
        for entry in self.sector_entries(sector):
            proxy = entry.proxy_by_fuel.get(fuel) or entry.proxy or proxy
        return proxy

    def proxy_for(self, sector: str, fuel: str) -> str:
        return self.named_proxy(sector, fuel) or "area"
