"""Small SWMM models, and a run of one by the engine alone."""

import re

from swmm.toolkit import solver

# Three pipes in a row, in feet. A triangle of 8 cfs enters A, and P2 is the bottleneck.
SECTIONS = {
    "TITLE": "Mill Lane",
    "OPTIONS": """FLOW_UNITS CFS
        FLOW_ROUTING DYNWAVE
        START_DATE 06/01/2020
        END_DATE 06/01/2020
        END_TIME 01:00:00
        WET_STEP 00:01:00
        ROUTING_STEP 5
        VARIABLE_STEP 0""",
    "JUNCTIONS": "A 104 8 0 0 0\nB 102 8 0 0 0\nC 100 8 0 0 0",
    "OUTFALLS": "OUT 98 FREE NO",
    "CONDUITS": """P1 A B 300 0.013 0 0.5 0 0 ;laid in 1931
        P2 B C 300 0.013 0 0.25 0 0
        P3 C OUT 300 0.013 0 0 0 0""",
    "XSECTIONS": "P1 CIRCULAR 1.5 0 0 0 1\nP2 CIRCULAR 0.75 0 0 0 1\nP3 CIRCULAR 1.5 0 0 0 1",
    "INFLOWS": "A FLOW storm FLOW 1 1",
    "TIMESERIES": "storm 0:00 0\nstorm 0:15 8\nstorm 0:30 0",
    "COORDINATES": "A 0 0\nB 300 0\nC 600 0\nOUT 900 0",
}
# The same model, with its pipe ends given as elevations.
BY_ELEVATION = (
    ("FLOW_UNITS", "LINK_OFFSETS ELEVATION\nFLOW_UNITS"),
    ("0.013 0 0.5", "0.013 * 102.5"),
    ("0.013 0 0.25", "0.013 102 100.25"),
    ("0.013 0 0 0 0", "0.013 100 * 0 0"),
)


def model(*changes, **sections):
    """`changes` are pairs of old and new text. A section given with a leading + is added to."""
    parts = SECTIONS | {
        name: f"{SECTIONS[name]}\n{rows[1:]}" if rows.startswith("+") else rows
        for name, rows in sections.items()
    }
    text = "".join(f"[{name}]\n{rows}\n\n" for name, rows in parts.items())
    text = re.sub(r"(?m)^ +", "", text)
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return text


def saved(folder, text, name="model.inp"):
    (folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
    return folder / name


def read_report(path, heading):
    """Return one table of the report of a run by the engine alone."""
    report = path.with_suffix(".rpt")
    solver.swmm_open(str(path), str(report), str(path.with_suffix(".out")))
    solver.swmm_start(True)
    while solver.swmm_step():
        pass
    solver.swmm_end()
    solver.swmm_close()
    return report.read_text().split(heading)[1].split("\n  ****", 2)[1]


def flood_volumes(path):
    """Return what each flooded node loses by SWMM's report, in millions of gallons or litres."""
    row = r"(?m)^  (\S+) +[\d.]+ +[\d.]+ +\d+ +\d\d:\d\d +([\d.]+)"
    return {k: float(v) for k, v in re.findall(row, read_report(path, "Node Flooding Summary"))}


def flooded(path):
    """Return the nodes in the flooding table of SWMM's own report."""
    return set(flood_volumes(path))


def outfall_peaks(path):
    """Return each outfall's peak flow by SWMM's own report."""
    row = r"(?m)^  (\S+) +[\d.]+ +[\d.]+ +([\d.]+) +[\d.]+$"
    return {k: float(v) for k, v in re.findall(row, read_report(path, "Outfall Loading Summary"))}


def rows(text, section):
    """A section's words, by the first of each row."""
    lines = text.split(f"[{section}]\n")[1].split("\n\n")[0].splitlines()
    return {
        words[0]: words[1:] for words in (line.split(";")[0].split() for line in lines) if words
    }
