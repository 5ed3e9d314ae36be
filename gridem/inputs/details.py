"""The optional columns of a source table, which describe its fuel, plant or dwellings."""

from collections.abc import Callable

import pandas as pd

from gridem import vocabulary
from gridem.inputs.table import Table
from gridem.vocabulary.labels import label_key, parser

CONTROL_PCT, MOLE_PCT = "control_pct_", "mole_pct_"
IN_FUEL, IN_RAW_ASH, IN_CLEAN_ASH = "fuel_mg_kg_", "raw_ash_mg_kg_", "clean_ash_mg_kg_"
MOLAR_G = {
    "CO2": 44.010,
    "N2": 28.013,
    "CH4": 16.043,
    "C2H6": 30.069,
    "C3H8": 44.096,
    "C4H10": 58.122,
    "C5H12": 72.149,
    "H2S": 34.081,
}
STARTS = ["cold_start_pct", "warm_start_pct", "hot_start_pct"]
DWELLING = ["floor_area_m2", "heat_loss_w_m2k", "gains_kwh", "efficiency_pct", "hot_water_kwh"]
_ANALYSIS = ["carbon_pct", "hydrogen_pct", "oxygen_pct", "nitrogen_pct", "sulphur_pct"]
_OVER_ONE_PCT = ["sulphur_retention_pct", "dust_removal_pct", "furnace_share_pct"]
_PER_CENT = [*_ANALYSIS[1:3], "ash_pct", "sulphur_retention_pct", *STARTS]
# How the columns that describe a row's fuel begin.
OF_THE_FUEL = (
    *(
        *_ANALYSIS,
        "ash_pct",
        "volatiles_pct",
        "sulphur_retention_pct",
        "ncv_",
        "density_",
        "fly_ash",
    ),
    *("flue_gas_m3_gj", "dust_mg_m3", MOLE_PCT, IN_FUEL, IN_RAW_ASH, IN_CLEAN_ASH),
)
# Columns of numbers, and the range that each may take.
NUMBERS: dict[str, tuple[float, float]] = {
    **dict.fromkeys([*_PER_CENT, "dust_removal_pct", "furnace_share_pct"], (0, 100)),
    **dict.fromkeys(["capacity_mw", "load_mw"], (0, 100_000)),
    **dict.fromkeys(["floor_area_m2", "gains_kwh", "hot_water_kwh"], (0, float("inf"))),
    **dict.fromkeys(["count", "fly_ash_t"], (0, float("inf"))),
    **dict.fromkeys(["carbon_pct", "volatiles_pct"], (1, 100)),
    "uncertainty_pct": (0, 10_000),
    "full_load_hours": (0, 8784),
    "sulphur_pct": (0, 20),
    "nitrogen_pct": (0, 10),
    "ncv_mj_kg": (1, 125),
    "ncv_mj_m3": (1, 50_000),
    "density_kg_m3": (0.05, 3000),
    "flue_gas_m3_gj": (50, 2000),
    "ammonia_slip_mg_m3": (0, 1000),
    "dust_mg_m3": (0, 100_000),
    "own_use_pct": (0, 30),
    "pressure_mbar": (0, 250_000),
    "heat_loss_w_m2k": (0, 20),
    "degree_days": (0, 20_000),
    "efficiency_pct": (5, 120),
    "stack_height": (0, 1000),
    "stack_diameter": (0, 200),
    "exit_temperature": (0, 2000),
    "exit_velocity": (0, 300),
}
_ROUNDING_PCT = 1.5
_parse_metal = parser("metal", vocabulary.METALS, {})
# Families of columns: the parser of what follows the prefix, and the highest value.
_FAMILIES: dict[str, tuple[Callable[[str], str], float]] = {
    CONTROL_PCT: (vocabulary.parse_pollutant, 100),
    MOLE_PCT: (parser("component", MOLAR_G, {}), 100),
    **dict.fromkeys((IN_FUEL, IN_RAW_ASH, IN_CLEAN_ASH), (_parse_metal, 100_000)),
}


def read_details(table: Table, fuel: pd.Series) -> pd.DataFrame:
    for name in NUMBERS:
        table.blank_missing(name)
    details = pd.DataFrame({name: table.numbers(name, *limits) for name, limits in NUMBERS.items()})
    details = details.assign(**_family_columns(table))
    _check_magnitudes(table, details, fuel)
    _check_analysis(table, details)
    _check_operation(table, details)
    moles = details.filter(like=MOLE_PCT).sum(axis=1, min_count=1)
    cause = "the gas's `mole_pct` columns add up to {}. Make them add up to 100."
    table.refuse((moles - 100).abs() > _ROUNDING_PCT, cause, moles.round(3))
    return details


def _family_columns(table: Table) -> dict[str, pd.Series]:
    columns = {}
    for header in table.cells.columns:
        for prefix, (parse, highest) in _FAMILIES.items():
            if (key := label_key(header)).startswith(label_key(prefix)):
                try:
                    name = prefix + parse(key.removeprefix(label_key(prefix)))
                except ValueError as error:
                    table.problems.add(f"{table.entry.file}, column '{header}': {error}")
                else:
                    columns[name] = table.numbers(header, 0, highest)
    return columns


def _check_magnitudes(table: Table, details: pd.DataFrame, fuel: pd.Series) -> None:
    """Fractions given for per cent, and values per litre or in kJ."""
    family = fuel.map(vocabulary.FAMILY)
    is_heavy = family.isin(["hard_coal", "brown_coal"]) | (fuel == "heavy_fuel_oil")
    least = dict.fromkeys([*_OVER_ONE_PCT, *details.filter(like=CONTROL_PCT)], 1.0)
    least |= {"own_use_pct": 0.5, "sulphur_pct": is_heavy * 0.05}
    for name, pct in least.items():
        is_small = (details[name] > 0) & (details[name] < pct)
        table.point_out(is_small, f"`{name}` looks like a fraction, and is read as per cent.")
    is_liquid, is_gas = (family == "oil") & (fuel != "lpg"), family == "gas"
    for name, most_of_gas in (("ncv_mj_m3", 200), ("density_kg_m3", 10)):
        is_off = (is_gas & (details[name] > most_of_gas)) | (
            is_liquid & (details[name] <= most_of_gas)
        )
        cause = f"{name} {{}} is a thousandfold off for this fuel. Give it in the column's unit."
        table.refuse(is_off, cause, details[name])


def _check_analysis(table: Table, details: pd.DataFrame) -> None:
    total = details[[*_ANALYSIS, "ash_pct"]].sum(axis=1)
    is_over = (total > 100 + _ROUNDING_PCT) & (details["sulphur_pct"].fillna(0) <= 100)
    cause = "the fuel's analysis adds up to {} %. Give all of it as received."
    table.refuse(is_over, cause, total.round(3))
    combustible = details[_ANALYSIS].sum(axis=1, skipna=False)
    cause = "volatiles_pct exceeds the sum of the five elements. Give all of them as received."
    table.refuse(details["volatiles_pct"] > combustible, cause)


def _check_operation(table: Table, details: pd.DataFrame) -> None:
    starts = details[STARTS].sum(axis=1)
    cause = "the start-ups take {} % of the fuel. Keep them within 100."
    table.refuse(starts > 100, cause, starts)
    is_beyond = details["load_mw"].notna() & ~(details["load_mw"] <= details["capacity_mw"])
    table.refuse(is_beyond, "`load_mw` needs a `capacity_mw` that is at least as high. Give one.")
