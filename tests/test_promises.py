"""The design's three promises, on seeded random projects."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from searches import seeded
from sites import X0, Y0, Site, km_box, lonlat

ZONES = ["Europe/Berlin", "America/St_Johns", "Asia/Kathmandu", "Pacific/Auckland"]
GRIDS = [
    {"crs": "EPSG:3035", "resolution": 2500, "bounds": (X0 + 3000, Y0, X0 + 23_000, Y0 + 15_000)},
    {"crs": "EPSG:4326", "resolution": 0.03, "bounds": (9.75, 50.1, 9.99, 50.28)},
    {"crs": "EPSG:25832", "resolution": 2000, "bounds": (552e3, 5552e3, 568e3, 5564e3)},
]
SECTORS, FUELS = ["residential", "commercial", "industry"], ["natural_gas", "wood", "gas_oil"]
PROXIES = ["population", "area", "rural", "mix", "jobs", "roads"]

seeds = given(seed=st.integers(0, 2**32 - 1))


def random_site(folder, seed):
    rng, site, frame = np.random.default_rng(seed), Site(folder), km_box(0, 0, 20, 20)
    centres = shapely.MultiPoint(rng.uniform(0, 20_000, (4, 2)) + (X0, Y0))
    shapes = [cell & frame for cell in shapely.voronoi_polygons(centres, extend_to=frame).geoms]
    site.regions(dict(zip("ABCD", shapes, strict=True)), zone=rng.choice(ZONES, 4))
    site.config["regions"] |= {"timezone": {"column": "zone"}, "holidays": "DE"}
    year = site.config["year"] = int(rng.choice([2019, 2024]))
    people = rng.exponential(500, (30, 30)) * (rng.random((30, 30)) < rng.choice([0.01, 0.7]))
    site.raster("population", people, (9.65, 50.05), 0.013, "EPSG:4326")
    roads = shapely.linestrings(rng.uniform(-5000, 25_000, (3, 3, 2)) + (X0, Y0))
    jobs = site.table("jobs.csv", {"id": list("ABCD"), "jobs": rng.integers(0, 9, 4)})
    site.config["proxies"] |= {
        "rural": {"of": "population", "density_weights": {0: 2, 400: 0.5}},
        "mix": {"blend": {"rural": 0.3, "roads": 0.7}},
        "jobs": {"file": jobs, "region": "id", "value": "jobs", "within": "population"},
        "roads": {"file": site.features("roads", roads)},
    }
    site.config["sectors"] = {sector: {"proxy": rng.choice(PROXIES)} for sector in SECTORS}

    def use():
        return {"sector": rng.choice(SECTORS), "fuel": rng.choice(FUELS), "amount": rng.random()}

    site.area(*({"region": rng.choice(list("ABCDX")), **use()} for _ in range(8)))
    places = (lonlat(*rng.uniform(-2, 22, 2)) for _ in range(4))
    site.plants(*({"id": n, "lon": x, "lat": y, **use()} for n, (x, y) in enumerate(places)))
    days = pd.Timestamp(year, 12, 31).day_of_year
    site.stations(*((*lonlat(x, 10), rng.normal(rng.uniform(5, 25), 5, days)) for x in (0, 20)))
    site.config["grid"] = GRIDS[rng.integers(3)]
    return site


def kg(project, *period, **keys):
    return project.dataset(*period, units="mass", **keys)["NOx"].values.astype(float)


@seeded(6)
@seeds
def test_every_kilogram_is_accounted_for(tmp_path_factory, seed):
    project = random_site(tmp_path_factory.mktemp("site"), seed).load()
    balance, annual = project.balance(), kg(project)[0]
    estimated = project.inventory().groupby("sector")["emission_kg"].sum()[balance["sector"]]
    assert balance.eval("gridded_kg + outside_kg").to_numpy() == approx(estimated.values, rel=1e-9)
    assert annual.sum() == approx(balance["gridded_kg"].sum(), rel=1e-6)
    for step in ("month", "day", "hour"):
        steps = kg(project, step)
        assert steps.min() >= 0
        assert steps.sum(axis=0) == approx(annual, rel=1e-6)


@seeded(6)
@seeds
def test_a_part_equals_the_same_part_of_the_whole(tmp_path_factory, seed):
    site = random_site(tmp_path_factory.mktemp("site"), seed)
    project, day, grid = site.load(), seed % 358, site.config["grid"]
    start = pd.Timestamp(site.config["year"], 1, 1) + pd.Timedelta(days=day)
    week = kg(project, "hour")[24 * day : 24 * (day + 7)]
    np.testing.assert_allclose(kg(project, "hour", start, 7), week, 1e-6)
    np.testing.assert_allclose(kg(project, "day", start, 7)[3], week[72:96].sum(axis=0), 1e-6)
    np.testing.assert_allclose(kg(project, "month", start, 7).sum(0), week.sum(axis=0), 1e-6)
    inner = np.add(grid["bounds"], np.multiply([2, 1, -3, -2], grid["resolution"])).tolist()
    window = kg(site.load(grid=grid | {"bounds": inner}), "hour", start, 7)
    np.testing.assert_allclose(window, week[:, 1:-2, 2:-3], 1e-6, 1e-9 * week.max())


@seeded(6)
@seeds
def test_every_number_can_be_traced(tmp_path_factory, seed):
    site = random_site(tmp_path_factory.mktemp("site"), seed)
    inventory = site.inventory(pollutants=["NOx", "SO2", "PM10", "BC"])
    assert len(inventory) == 12 * 4
    for row in inventory.itertuples():
        given_row = pd.read_csv(site.folder / row.file).iloc[row.row - 2]
        assert (row.sector, row.fuel) == (given_row["sector"], given_row["fuel"])
        assert row.activity == approx(1000 * given_row["amount"])
        if row.pollutant == "BC":
            assert np.isnan(row.emission_kg) and row.method == "not estimated"
        else:
            assert (row.factor_unit, "Table" in row.table) == ("g/GJ", True)
            assert row.emission_kg == approx(row.activity * row.factor / 1000)


@pytest.mark.parametrize("step", ["year", "month", "hour"])
def test_sectors_add_up_and_flux_is_mass_per_area_and_time(tmp_path, step):
    project = random_site(tmp_path, 7).load()
    flux = project.dataset(step, by_sector=True)
    parts = sum(flux[f"NOx_{sector}"].values for sector in SECTORS)
    np.testing.assert_allclose(parts, flux["NOx"].values, 1e-6)
    seconds = np.diff(flux["time_bnds"].values)[:, :, None] / np.timedelta64(1, "s")
    np.testing.assert_allclose(parts * seconds * flux["cell_area"].values, kg(project, step), 1e-6)
