"""Regions: their shapes, the coarser units they form, and their calendars."""

import zoneinfo
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path

import holidays
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from scipy import sparse

from gridem.config import Column, RegionsEntry
from gridem.errors import nearest, suggest
from gridem.inputs.geodata import read_features
from gridem.inputs.overlaps import check_overlaps
from gridem.inputs.shapes import single_parts
from gridem.inputs.table import Table
from gridem.vocabulary import label_key

Members = tuple[int, ...]  # positions of regions, ascending


@dataclass(frozen=True)
class Regions:
    """`codes` has a row per region and a column per level, the regions' own ids first."""

    file: Path
    codes: pd.DataFrame
    calendars: pd.DataFrame  # timezone, holidays
    parts: np.ndarray  # polygons
    owner: np.ndarray  # the region of each polygon
    crs: CRS
    names: np.ndarray  # for people to read; the ids where the file has none

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def ids(self) -> np.ndarray:
        return self.codes.iloc[:, 0].to_numpy()

    @cached_property
    def _units(self) -> dict[str, set[Members]]:
        units: dict[str, set[Members]] = {}
        for level in self.codes:
            for code, positions in self.codes.groupby(level).indices.items():
                units.setdefault(code, set()).add(tuple(positions.tolist()))
        return {code: found for code, found in units.items() if code}

    @property
    def level_pattern(self) -> str:
        """Matches the `label_key` of a column that is named after a level of the regions."""
        return "|".join(f"^{label_key(level)}$" for level in self.codes)

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        alike: dict[str, list[str]] = {}
        for code in self._units:
            alike.setdefault(_loosely(code), []).append(code)
        return alike

    def spelling(self, code: str) -> str:
        """The one known code that differs only in case or leading zeros, else `code` itself."""
        alike = [] if code in self._units else self._spellings.get(_loosely(code), [])
        return alike[0] if len(alike) == 1 else code

    def __contains__(self, code: object) -> bool:
        return self.spelling(str(code)) in self._units

    def members(self, code: str) -> Members:
        """The regions that an id or a parent's code stands for."""
        code = self.spelling(code)
        if code not in self._units and (alike := self._spellings.get(_loosely(code))):
            raise ValueError(f"region '{code}' may be {' or '.join(alike)}. Write it in full.")
        if code not in self._units:
            raise ValueError(
                f"unknown region '{code}': it is not in {self.file.name}, column "
                f"{' or '.join(self.codes)}. {suggest(code, self._units)}"
            )
        if len(self._units[code]) > 1:
            raise ValueError(
                f"region '{code}' names different areas in the columns {', '.join(self.codes)} of "
                f"{self.file.name}. Make the codes distinct, or drop a column from `parents`."
            )
        return next(iter(self._units[code]))


def _loosely(code: str) -> str:
    code = code.removesuffix(".0")
    return code.lstrip("0") if code.isdigit() else code.casefold()


def membership(units: Sequence[Members], count: int) -> sparse.csr_array:
    """A row per unit and a column per region, with ones for its members."""
    ends = np.cumsum([0, *map(len, units)])
    regions = np.fromiter(chain.from_iterable(units), int, ends[-1])
    return sparse.csr_array((np.ones(len(regions)), regions, ends), (len(units), count))


def read_regions(entry: RegionsEntry) -> Regions:
    features = read_features(entry)
    table, levels = features.table, list(dict.fromkeys([entry.id, *entry.parents]))
    table.require(*levels)
    table.filled(entry.id)
    is_polygon = shapely.get_dimensions(features.parts) == 2
    parts, row = features.parts[is_polygon], features.owner[is_polygon]
    no_area = ~np.isin(np.arange(len(table.cells)), row)
    table.refuse(no_area, "it has no area. Give a polygon, or leave it out with `where`.")
    codes = pd.DataFrame({level: table.text(level) for level in levels})
    calendars = pd.DataFrame(
        {
            "timezone": _setting(table, entry.timezone or "UTC", "timezone", parse_timezone),
            "holidays": _setting(table, entry.holidays or "", "holidays", _parse_holidays),
        }
    )
    ids = codes[entry.id]
    variants = pd.concat([codes, calendars], axis=1, ignore_index=True).drop_duplicates()[0]
    cause = "region '{}' has rows with different parents or calendars. Make them agree."
    table.refuse(ids.isin(variants[variants.duplicated()]), cause, ids)
    table.finish()
    first = ~ids.duplicated()
    parts, owner = _dissolved(parts, pd.factorize(ids)[0][row], row)
    check_overlaps(parts, owner, ids[first].to_numpy(), entry.file)
    return Regions(
        entry.file,
        codes[first].reset_index(drop=True),
        calendars[first].reset_index(drop=True),
        parts,
        owner,
        features.crs,
        _names(table, entry).mask(lambda name: name == "", ids)[first].to_numpy(object),
    )


def _names(table: Table, entry: RegionsEntry) -> pd.Series:
    if entry.name:
        table.require(entry.name)
    usual = (str(name) for name in table.cells if label_key(name) in ("name", "namelatn"))
    return table.text(entry.name or next(usual, entry.id))


def _dissolved(
    parts: np.ndarray, region: np.ndarray, row: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Merge regions that stand in several rows, so that an overlap does not count twice."""
    rows = pd.Series(row).groupby(region).nunique()
    several = rows.index[rows > 1].to_numpy()
    unions = np.array([shapely.union_all(parts[region == one]) for one in several], object)
    merged, position = single_parts(unions, 2)
    alone = ~np.isin(region, several)
    return np.r_[parts[alone], merged], np.r_[region[alone], several[position]]


def _setting(table: Table, value: str | Column, key: str, parse: Callable[[str], str]) -> pd.Series:
    if isinstance(value, Column):
        table.require(value.column)
        table.filled(value.column, key == "timezone")
        return table.labels(value.column, parse)
    try:
        value = value and parse(value)
    except ValueError as error:
        table.problems.add(f"config key 'regions.{key}': {error}")
    return pd.Series(value, table.cells.index)


def parse_timezone(name: str) -> str:
    try:
        return zoneinfo.ZoneInfo(name).key
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        close = nearest(name, sorted(zoneinfo.available_timezones())) or "Europe/Berlin"
        raise ValueError(
            f"unknown time zone '{name}'. Give an IANA name like {close}; UTC+1 is Etc/GMT-1."
        ) from None


def _parse_holidays(code: str) -> str:
    country, _, subdivision = code.upper().partition("-")
    try:
        holidays.country_holidays(country, subdiv=subdivision or None)
    except NotImplementedError:
        raise ValueError(
            f"no holidays are known for '{code}'. Give an ISO 3166 code such as DE or DE-BY."
        ) from None
    return code.upper()
