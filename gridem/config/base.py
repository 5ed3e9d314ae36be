"""What all parts of a config share."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from gridem.vocabulary import parse_fuel, parse_pollutant, parse_sector


def beside_config(path: Path, info: ValidationInfo) -> Path:
    folder = Path((info.context or {}).get("folder", "."))
    if "\\" in str(path) and not (folder / path).exists():  # written on Windows
        path = Path(str(path).replace("\\", "/"))
    try:
        path = folder / path.expanduser()
    except RuntimeError:  # a name that only begins with ~
        path = folder / path
    return path.parent.resolve() / path.name  # a link keeps its name, whose suffix tells its format


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


InputPath = Annotated[Path, AfterValidator(beside_config)]
Weight = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Pollutant = Annotated[str, AfterValidator(parse_pollutant)]
Pollutants = Annotated[list[Pollutant], BeforeValidator(as_list)]
Sectors = Annotated[list[Annotated[str, AfterValidator(parse_sector)]], BeforeValidator(as_list)]
Fuels = Annotated[list[Annotated[str, AfterValidator(parse_fuel)]], BeforeValidator(as_list)]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False
    )


class TableEntry(Section):
    """A file of rows, and how to read it without editing it."""

    file: InputPath
    sheet: int | str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    dates: Literal["dmy", "mdy"] | None = None
    header: Annotated[list[Annotated[int, Field(ge=1)]], BeforeValidator(as_list)] = []
    columns: dict[str, str] = {}
    where: dict[str, Annotated[list[str], BeforeValidator(as_list)]] = {}
    set: dict[str, str] = {}
    values: dict[str, dict[str, str] | str] = {}

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value


class Column(Section):
    column: str


class TimedEntry(TableEntry):
    timezone: str | None = None


class SeriesEntry(TimedEntry):
    value: str | None = None

    @property
    def key(self) -> str:
        """Equal for entries that read the same curve."""
        return self.model_dump_json()
