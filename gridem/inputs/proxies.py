"""Proxies given as features or as a table per region."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from gridem.config import ProxyEntry
from gridem.errors import InputError, listing, warn
from gridem.inputs.geodata import Features, read_features
from gridem.inputs.raster import is_raster, open_raster
from gridem.inputs.regions import Members, Regions, membership
from gridem.inputs.table import Table
from gridem.inputs.total_rows import check_keys, drop_breakdown_totals, drop_totals


@dataclass(frozen=True)
class FeatureProxy:
    features: Features
    values: np.ndarray | None  # per row; None weighs by count, length or area
    dimension: int


@dataclass(frozen=True)
class TableProxy:
    units: list[Members]
    values: np.ndarray
    unit_of_region: np.ndarray  # -1 for a region without a row


def read_proxy(
    entry: ProxyEntry, regions: Regions, year: int | None = None
) -> FeatureProxy | TableProxy | None:
    """A proxy's data. Rasters are only checked here; their pixels are read when needed."""
    if entry.file is None:
        return None
    if is_raster(entry):
        _refuse_keys(entry, "a raster", "value", "region", "where", "columns", "set", "values")
        with open_raster(entry):
            return None
    _refuse_keys(entry, "a table or vector file", "kind", "classes", "band", "nodata", "variable")
    return _table_proxy(entry, regions, year) if entry.region else _feature_proxy(entry)


def _refuse_keys(entry: ProxyEntry, kind: str, *keys: str) -> None:
    if given := [key for key in keys if key in entry.model_fields_set]:
        raise InputError(f"{entry.file}: `{given[0]}` does not apply to {kind}. Remove the key.")


def _weights(table: Table, column: str) -> pd.Series:
    table.require(column)
    table.blank_missing(column, is_told=False)
    values = table.numbers(column)
    blank = table.text(column) == ""
    if blank.any():
        warn(f"{table.place(values.index[blank])}: '{column}' has no value, so it gets no weight.")
    return values.fillna(0)


def _feature_proxy(entry: ProxyEntry) -> FeatureProxy:
    features = read_features(entry)
    values = _weights(features.table, entry.value).to_numpy() if entry.value else None
    features.table.finish()
    dimensions = np.unique(shapely.get_dimensions(features.parts))
    if len(dimensions) != 1:
        raise InputError(
            f"{entry.file}: it mixes points, lines and polygons. "
            "Choose one kind with `where`, and join several proxies with `blend`."
        )
    return FeatureProxy(features, values, int(dimensions[0]))


def _are_sums(members: pd.Series, values: pd.Series, is_total: pd.Series, count: int) -> np.ndarray:
    """Which of the overlapping rows just add up the others inside them."""
    inside = membership(list(members), count)
    shares = (values / members.map(len).clip(lower=1)).mask(is_total, 0).to_numpy()
    return is_total.to_numpy() & np.isclose(inside @ (shares @ inside), values, rtol=0.002, atol=0)


def _keep_one_year(table: Table, column: str, year: int | None) -> None:
    """A proxy may be of any year, but a region's years must not add up."""
    years = table.text("year")
    if (years.groupby(table.text(column).array).nunique() > 1).any():
        if not (years == str(year)).any():
            raise InputError(
                f"{table.entry.file}: it has the years {listing(years)}, but not {year}. Choose "
                "one with `where`."
            )
        table.keep(years == str(year))


def _rows_by_region(entry: ProxyEntry, regions: Regions, year: int | None) -> Table:
    table, column = Table.read(entry, year), entry.region or ""
    table.require(column, entry.value or "")
    drop_totals(table, column, regions=regions)
    table.leave_out(table.text(column) == "", f"'{column}' is blank", table.text(column))
    if table.keys:  # a statistic for all of Europe
        codes = table.text(column)
        table.leave_out([code not in regions for code in codes], "the regions lack {}", codes)
        check_keys(table)
    _keep_one_year(table, column, year)
    table.blank_missing(entry.value or "", is_told=False)
    drop_breakdown_totals(table, entry.value or "", column)
    return table


def _table_proxy(entry: ProxyEntry, regions: Regions, year: int | None) -> TableProxy:
    table, column = _rows_by_region(entry, regions, year), entry.region or ""
    members = table.labels(column, regions.members, blank=())
    values = _weights(table, entry.value or "")
    cover = Counter(region for unit in members.unique() for region in unit)
    is_total = members.map(lambda unit: len(unit) > 1 and any(cover[one] > 1 for one in unit))
    is_total = is_total.astype(bool)
    is_sum = _are_sums(members, values, is_total, len(regions))
    table.leave_out(is_sum, "{} is the sum of other rows", table.text(column))
    members, values = members[table.cells.index], values[table.cells.index]
    cause = "region '{}' overlaps other rows and would count twice. Keep one level with `where`."
    table.refuse(is_total[table.cells.index], cause, table.text(column))
    table.finish()
    if absent := [code for position, code in enumerate(regions.ids) if position not in cover]:
        warn(f"{entry.file}: no row for {listing(absent)}, so they get no weight. Add rows.")
    position, units = pd.factorize(members)
    entries, unit_of_region = (
        membership(list(units), len(regions)).tocoo(),
        np.full(len(regions), -1),
    )
    unit_of_region[entries.col] = entries.row
    return TableProxy(list(units), np.bincount(position, values), unit_of_region)
