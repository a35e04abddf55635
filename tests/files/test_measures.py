"""Every unit that a table may state, against its size by definition."""

import pytest
from pytest import approx

from ilsd import ENGLISH, SI
from ilsd.files.tables.measures import find_factor

GALLONS_PER_CUBIC_FOOT = 7.480519
# For each unit system and quantity: the spellings of a unit, and its size in the project's own.
SIZES = {
    (ENGLISH, "length"): {
        "ft,feet,foot,US ft,'": 1,
        'in,inch,inches,"': 1 / 12,
        "yd": 3,
        "mi": 5280,
    },
    (ENGLISH, "size"): {"in.": 1, "ft": 12},
    (ENGLISH, "rain"): {"in.": 1, "ft": 12},
    (ENGLISH, "area"): {"ac,acre,acres": 1, "sq ft,ft²,sf": 1 / (66 * 660), "sq mi,mi2": 640},
    (ENGLISH, "volume"): {"cu ft,ft³,cf": 1, "cu yd,yd3,CY": 3**3, "ac-ft,acre-ft,AF": 66 * 660},
    (ENGLISH, "flow"): {"cfs,ft3/s,cu ft/s": 1, "gpm": 1 / 448.8312, "MGD": 1.547229},
    (ENGLISH, "intensity"): {"in/h,in/hr,inch/hr,inches/hour,inches per hour,iph": 1},
    (ENGLISH, "daily"): {"gpd,gpcd,gal/day,gal/d,gal/cap/day,gallons per day": 1},
    (ENGLISH, "daily_per_area"): {
        "gpad,gpd/ac,gpd/acre,gal/day/acre": 1,
        "cfs/ac,cfs/acre": 86_400 * GALLONS_PER_CUBIC_FOOT,
    },
    (ENGLISH, "minutes"): {
        "min,minutes": 1,
        "s,sec,seconds": 1 / 60,
        "h,hr,hours": 60,
        "day": 1440,
    },
    (ENGLISH, "fraction"): {"ft/ft,m/m,ratio": 1, "%,percent,pct": 0.01, "‰,per mille": 0.001},
    (ENGLISH, "percent"): {"ft/ft": 100, "%": 1, "‰": 0.1},
    (SI, "length"): {"m,metres,meters,m AOD,masl": 1, "cm": 0.01, "mm": 0.001, "km": 1000},
    (SI, "size"): {"m": 1, "mm": 0.001},
    (SI, "rain"): {"mm": 1, "cm": 10, "m": 1000},
    (SI, "area"): {"ha,hectares": 1, "sq m,m²": 1 / 100**2, "sq km,km2": 100},
    (SI, "volume"): {"cu m,m³": 1, "L,litres,liters": 0.001},
    (SI, "flow"): {"cms,m³/s,cumecs": 1, "L/s,lps": 0.001, "m3/h,m3/hr": 1 / 3600},
    (SI, "intensity"): {"mm/h,mm/hr,mm per hour": 1},
    (SI, "daily"): {"Lpd,Lpcd,L/day,L/d": 1, "m3/day,m³/d": 1000},
    (SI, "daily_per_area"): {"L/day/ha,L/ha/d": 1, "L/s/ha": 86_400, "m3/s/ha": 1000 * 86_400},
}


@pytest.mark.parametrize(("units", "quantity"), SIZES, ids=str)
def test_each_unit_has_its_size(units, quantity):
    for spellings, size in SIZES[units, quantity].items():
        for spelling in spellings.split(","):
            assert float(find_factor(spelling, quantity, units)) == approx(size), spelling


def test_the_two_unit_systems_agree():
    assert (SI.foot, SI.inch) == (0.3048, 25.4)
    assert ENGLISH.manning == approx(SI.manning / 0.3048 ** (1 / 3), abs=1e-4)
    assert (ENGLISH.gravity, SI.gravity) == (round(9.80665 / 0.3048, 1), round(9.80665, 2))
    assert (ENGLISH.sizes_per_length, SI.sizes_per_length) == (12, 1)
    assert (ENGLISH.excavation_unit, SI.excavation_unit) == (3**3, 1)
    assert (ENGLISH.runoff_volume, SI.runoff_volume) == approx((66 * 660 / 12, 100**2 / 1000))
