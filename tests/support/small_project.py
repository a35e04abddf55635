"""A clean project of two pipes, any part of which a test may replace."""

CATCHMENTS = "manhole,area,C,Tc\nA,1.5,0.6,10\nB,1.0,0.6,10\n"
EXISTING_PIPES = (
    "from,to,length,diameter,upstream_invert,downstream_invert\n"
    "A,B,200,15,99.5,97.5\nB,OUT,200,18,97.25,95.25\n"
)
TABLES = {
    "manholes": "id,ground,min_invert\nA,104,\nB,102,\nOUT,100,95\n",
    "pipes": "from,to,length\nA,B,200\nB,OUT,200\n",
    "catchments": CATCHMENTS,
}
PRICES = """sizes = [12, 15, 18, 21, 24, 30, 36]
pipe = [42, 51, 63, 78, 95, 136, 185]
trench = 18
manhole = 450"""


def write_project(
    folder,
    rain="idf = { a = 100, b = 15, c = 0.9 }",
    criteria="",
    network="",
    prices=PRICES,
    **tables,
):
    """Return the path of the project file. A table of None is left out."""
    folder.mkdir(exist_ok=True)
    for name, text in (TABLES | tables).items():
        if text is not None:
            (folder / f"{name}.csv").write_text(text)
            network += f'\n{name} = "{name}.csv"'
    path = folder / "project.toml"
    path.write_text(
        f'format_version = 1\nunits = "english"\n[network]\n{network}\n'
        f'[flows]\nmethod = "rational"\n[criteria]\nmin_cover = 3\nroughness = 0.013\n{criteria}\n'
        f"[prices]\n{prices}\n[rain]\n{rain}\n"
    )
    return path
