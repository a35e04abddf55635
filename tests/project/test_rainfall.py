"""Rainfall files, as they are downloaded and as people save them."""

import pytest
from pytest import approx

from ilsd import InputError
from ilsd.hydrology.runoff.intensity import intensity
from ilsd.inputs import load

# The 2- and 10-year depths of NOAA Atlas 14 for Champaign, Illinois.
ATLAS = """\
Point precipitation frequency estimates (inches)
NOAA Atlas 14 Volume 2 Version 3
Data type: Precipitation depth
Time series type: Partial duration
Location name (ESRI Maps): Champaign, Illinois, USA
Latitude: 40.1°


PRECIPITATION FREQUENCY ESTIMATES
by duration for ARI (years):, 2,10
5-min:, 0.485,0.647
10-min:, 0.757,0.999
15-min:, 0.926,1.23
30-min:, 1.24,1.71
60-min:, 1.52,2.17
2-hr:, 1.81,2.57
2-day:, 3.55,4.92
"""
BOUND = """
PRECIPITATION FREQUENCY ESTIMATES AT UPPER BOUND OF 90% CONFIDENCE INTERVAL
by duration for ARI (years):, 2,10
5-min:, 0.6,0.8
"""
FOOTER = "\nDate/time (GMT):  Mon Jun 19 14:23:29 2023\npyRunTime:  0.01\n"
PROJECT = """\
format_version = 1
units = "{units}"
[network]
manholes = "manholes.csv"
pipes = "pipes.csv"
[rain]
idf = "{name}"
{keys}
"""


@pytest.fixture
def read(tmp_path):
    def curve(content, keys="return_period = 10", units="english", name="rain.csv"):
        (tmp_path / "manholes.csv").write_text("id,ground\nA,10\nB,9\n")
        (tmp_path / "pipes.csv").write_text("from,to,length\nA,B,100\n")
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        text = PROJECT.format(units=units, name=name, keys=keys)
        return load(text.encode(), "project.toml", tmp_path).problem.rain.curve

    return curve


def resaved(text):
    return "\r\n".join(f"{line},,".replace(":, ", ":,") for line in text.splitlines())


DOWNLOADS = {
    "as served": ATLAS + FOOTER,
    "with its bounds": ATLAS + BOUND + FOOTER,
    "saved by a spreadsheet": resaved(ATLAS + BOUND).encode("latin-1"),
    "with decimal commas": resaved(ATLAS).replace(",", ";").replace(".", ","),
    "as Unicode text": ATLAS.replace(",", "\t").encode("utf-16"),
}


@pytest.mark.parametrize("content", DOWNLOADS.values(), ids=DOWNLOADS)
def test_atlas_14(read, content):
    curve = read(content)
    assert curve.minutes == (5, 10, 15, 30, 60, 120, 2880)
    found = [intensity(curve, minutes) for minutes in (5, 12, 20, 45)]
    assert found == approx([7.764, 5.485, 4.231, 2.621], abs=5e-4)


def test_atlas_14_in_a_workbook(read, tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for line in ATLAS.splitlines():
        label, *rest = line.split(",")
        book.active.append([label, *(rest if "Location" in label else map(float, rest))])
    book.save(tmp_path / "rain.xlsx")
    assert read(None, name="rain.xlsx") == read(ATLAS)


def test_the_unit_of_the_file_is_converted(read):
    assert read(ATLAS, units="si").intensity[4] == approx(2.17 * 25.4)
    metric = ATLAS.replace("(inches)", "(millimeters/hour)").replace("depth", "intensity")
    curve = read(metric.replace("4.92", "0"))
    assert (curve.minutes[-1], curve.intensity[0]) == (120, approx(0.647 / 25.4))


TABLES = [
    "minutes,intensity\n30,4\n60,3\n",
    "Intensity (in/hr);Duration (hours)\n3,0;1\n4,0;0,5\n",
    "Intensity, duration and frequency\nTime,2-year,10-year\nmin,in/h,in/h\n30,2,4\n60,1,3",
    "Duration\tReturn period (years)\t\n(min)\t2\t10\n30\t2\t4\n60\t1\t3\n",
    "Rainfall depth in inches\nduration,T2,T10\n30 min,1,2\n1 hr,2,3\n",
    "minutes,depth (mm),remark\n30,50.8,measured\n60,76.2,\n",
    "minutes intensity_mm_per_hour\n30 101.6\n60 76.2\n",
]


@pytest.mark.parametrize("content", TABLES)
def test_tables_of_ones_own(read, content):
    curve = read(content, 'return_period = 10\ninterpolation = "linear"')
    assert (curve.minutes, curve.intensity) == ((30, 60), approx((4, 3)))
    assert intensity(curve, 45) == approx(3.5)


REFUSED = {
    ":10: error: no column has the return_period of 10 years, only 2 or 25": (",10\n", ",25\n"),
    '"furlongs" is not one of': ("(inches)", "(furlongs)"),
    "the data type is intensity, but the unit is inches": ("depth", "intensity"),
    "download the partial duration series": ("Partial duration", "Annual maximum"),
    'not "by duration for ARI': ("ARI (years)", "AEP"),
    "its unit is unknown": ("Point precipitation", "Some"),
    "a bound of the confidence interval": ("ESTIMATES", "ESTIMATES AT LOWER BOUND"),
    ":13: error: .*1.2E. is not a number .row 13, column C": ("1.23", "1.2E"),
    ":13: error: the row does not have one value for each": ("0.926", ""),
    "row 12 has the same duration": ("15-min", "10-min"),
    "the rain must be above 0": ("1.23", "0"),
    "found no rainfall table": (ATLAS, "a,b\n1,2\n"),
    "as depths do": (ATLAS, "minutes,10-year\n30,2\n60,3\n"),
    "at least two durations": (ATLAS, "minutes,intensity\n30,2\n"),
    "must be in inches or mm": (ATLAS, "minutes,intensity (cm/h)\n30,4\n60,3\n"),
}


@pytest.mark.parametrize(("message", "edit"), REFUSED.items(), ids=REFUSED)
def test_what_cannot_be_trusted_is_refused(read, message, edit):
    with pytest.raises(InputError, match=message):
        read(ATLAS.replace(*edit))


def test_a_return_period_must_be_chosen(read):
    with pytest.raises(InputError, match="must choose a return_period: 2 or 10"):
        read(ATLAS, "")
