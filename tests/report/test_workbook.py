"""The workbook as an engineer opens and prints it."""

import csv
import json

import openpyxl
import pytest
from pytest import approx

from tests.support.samples import ROOT


@pytest.fixture
def example(cli, tmp_path):
    cli("example", "--project", tmp_path)
    return tmp_path


def workbook_of(cli, source, folder, *flags):
    assert cli("run", source, "-o", folder / "out.xlsx", *flags).status == 0
    return openpyxl.load_workbook(folder / "out.xlsx")


def test_every_sheet_prints_one_page_wide_under_plain_headings(cli, example):
    book = workbook_of(cli, example, example)
    for sheet in book:
        setup = sheet.page_setup
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert (setup.fitToWidth, setup.fitToHeight, setup.orientation) == (1, 0, "landscape")
        assert sheet.print_title_rows == "$1:$1"
        assert not [cell.value for cell in sheet[1] if "_" in cell.value]
    headings = {cell.value for cell in book["Tabulation"][1]}
    assert {"From", "To", "Tc (min)", "Slope (%)", "Upstream HGL (ft)"} <= headings


def test_the_paper_goes_with_the_units_unless_it_is_chosen(cli, tmp_path):
    letter, tabloid, a3, a4 = 1, 3, 8, 9  # Excel's codes

    def papers(deck, *flags):
        book = workbook_of(cli, ROOT / "decks" / deck, tmp_path, *flags)
        return {int(sheet.page_setup.paperSize) for sheet in book}

    assert papers("goodwin.deck") == {letter, tabloid}
    assert papers("si.deck") <= {a4, a3}
    assert papers("si.deck", "--paper", "Letter") == {letter}


def test_the_pipes_sheet_reads_back_as_the_pipes_that_exist(cli, example):
    def pipes():
        sewers = json.loads(cli("run", example, "--format", "json").out)["sewers"]
        return {s["id"]: (s["action"], s["capacity"]) for s in sewers}

    designed, project = pipes(), example / "project.toml"
    workbook_of(cli, example, example)
    project.write_text(project.read_text().replace('"pipes.csv"', '"out.xlsx#Pipes"'))
    assert pipes() == {name: ("kept", approx(flow)) for name, (_, flow) in designed.items()}


def test_each_row_of_the_tabulation_can_be_worked_by_hand(cli, example):
    for text in csv.DictReader(cli("run", example, "--table", "tabulation").out.splitlines()):
        row = {key: float(text[key] or "nan") for key in list(text)[3:-2]}
        fall, diameter = row["upstream_invert"] - row["downstream_invert"], row["size"] / 12
        assert row["slope_percent"] == approx(100 * fall / row["length"])
        full = 0.4632 / row["roughness"] * diameter ** (8 / 3) * (fall / row["length"]) ** 0.5
        assert row["capacity"] == approx(full, rel=2e-3)
        assert row["intensity"] == approx(145.9 / (row["storm_duration"] + 19))
        assert row["design_flow"] == approx(row["intensity"] * row["counted_ca"])
        assert row["downstream_invert"] < row["hgl_downstream"] < row["egl_downstream"]
        assert row["freeboard"] == approx(row["upstream_rim"] - row["manhole_level"])
