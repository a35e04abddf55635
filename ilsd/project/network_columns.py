"""The columns of the tables of manholes, outfalls and pipes, with the headings that they go by."""

from typing import get_args

from ilsd.files.tables.form import Form, FormColumn
from ilsd.model.limits import MAX_MANHOLES
from ilsd.model.network import Shape, StorageUse

_NODE = r"(manhole|mh|node|structure|junction)"
_NUMBER = r"(_?(id|no|number|name|ref|label))?"
_UP, _DOWN = r"(upstream|up|u_?s|from|start)", r"(downstream|down|dn|d_?s|to|end)"
_LEVEL = r"(_(elevation|elev|level|el))?"
_INVERT = rf"(invert|inv|il){_LEVEL}"
MANHOLE = FormColumn(
    "manhole", "text", "", True, rf"(to_)?{_NODE}{_NUMBER}", exports=("outflow_element|outlet",)
)

# The headings of Esri's utility models, of StormCAD's tables, and of cities' own registers.
_ANY_NODE = r"(manhole|mh|node|struct(ure)?|junction|outfall|outlet|asset|facility|feature|point)"
_ASSET_ID = r"facility_?id|asset_?(id|no|num(ber)?)|unit_?id|label"
_DATABASE_ID = r"object_?id|fid"
_ELEVATION = r"_?(elevation|elev|level|el|z)?"


def _export_end(end: str) -> tuple[str, ...]:
    return (rf"{end}_?(stm|storm|sw|st)?_?{_ANY_NODE}_?(id|no|num(ber)?|name)?",)


def _export_invert(end: str) -> tuple[str, ...]:
    invert = rf"(invert|inver|inv|ie){_ELEVATION}"
    return rf"{end}_?{invert}|{invert}_?{end}", rf"{end}_?(elevation|elev|el)"


_EXPORT_UP = r"(upstream|upstrm|upper|up|u_?s|from|frm|start)"
_EXPORT_DOWN = r"(downstream|dnstream|dnstrm|dwnstrm|lower|down|dwn|dn|d_?s|to|end|stop)"
_SHAPE_WORDS = (
    (r"round|circ\w*|rnd|cir|pipe", "circular"),
    (r"rect\w*|box\w*|square", "box"),
    (r"\w*arch(ed)?", "arch"),
    (r"polyline\w*|(multi)?linestring\w*", ""),  # what a GIS calls its own column Shape
)

# A pond belongs to a manhole in the tables, and to the sewer that leaves it in the model.
POND_COLUMNS = (
    FormColumn("storage", get_args(StorageUse)),
    FormColumn("max_outflow", "number", "flow"),
    FormColumn("max_storage", "number", "volume"),
    FormColumn("existing_storage", "number", "volume"),
    FormColumn("storage_price"),
    FormColumn("max_area", "number", "footprint"),
    FormColumn("side_slope"),
    FormColumn("max_pond_depth", "number", "length"),
    FormColumn("stage_area", "series"),
    FormColumn("orifice_diameter", "number", "size"),
    FormColumn("orifice_invert", "number", "length"),
)
OUTLET_KEYS = ("ground", "min_invert", "tailwater", "max_outflow")
MANHOLES = Form(
    "manholes",
    (
        FormColumn(
            "id",
            "text",
            "",
            True,
            rf"{_NODE}{_NUMBER}|name",
            exports=(_ASSET_ID, rf"\w*{_ANY_NODE}_?(id|no|num(ber)?|name)", _DATABASE_ID),
        ),
        FormColumn(
            "ground",
            "number",
            "length",
            True,
            rf"(ground|rim){_LEVEL}|cover_level",
            exports=(
                rf"(mh_?)?(rim|lid|top|grate){_ELEVATION}|cover_?(elevation|elev|el)|elevation_rim",
                rf"(ground|surface){_ELEVATION}|elevation_ground",
            ),
            blank_where=("outfall", "open"),
        ),
        FormColumn(
            "x",
            "number",
            "plan",
            aliases=r"x_?coord(inate)?|east(ing)?",
            exports=("point_x",),
            from_shape="@x",
        ),
        FormColumn(
            "y",
            "number",
            "plan",
            aliases=r"y_?coord(inate)?|north(ing)?",
            exports=("point_y",),
            from_shape="@y",
        ),
        FormColumn(
            "invert",
            "number",
            "length",
            aliases=_INVERT,
            exports=(rf"(pipe_)?(invert|inv){_ELEVATION}|elevation_invert",),
        ),
        FormColumn("min_invert", "number", "length"),
        FormColumn(
            "outfall", ("yes", "open", "no"), spellings=(("y|true|1", "yes"), ("n|false|0", "no"))
        ),
        FormColumn("tailwater", "number", "length", aliases=f"tailwater{_LEVEL}"),
        FormColumn("loss", aliases=r"(manhole_)?loss_coefficient"),
        *POND_COLUMNS,
        FormColumn("guessed", "text"),
    ),
    most_rows=MAX_MANHOLES,
    repairable=("id", "ground", "invert", "x", "y"),
)
# The row of an outfall may only mark a manhole, which then has the ground.
OUTFALLS = MANHOLES._replace(
    name="outfalls", columns=tuple(c._replace(needed=c.key == "id") for c in MANHOLES.columns)
)
ENDS = ("upstream", "downstream")
# These have the names of a sewer's attributes.
SEWER_COLUMNS = (
    FormColumn("roughness", aliases=r"(manning(_?s)?_?)?n", exports=(r"manning_?s?|n_?value",)),
    FormColumn(
        "diameter",
        "number",
        "size",
        aliases=r"(pipe_)?(diameter|diam?|size)|rise",
        exports=(r"(pipe|main|nominal|nom|inside|int(ernal)?)_?(diameter|diam?|size)",),
    ),
    FormColumn(
        "shape",
        get_args(Shape),
        exports=(r"(pipe|main|conduit|cross_?section)_?shape|section_type",),
        spellings=_SHAPE_WORDS,
    ),
    FormColumn("span", "number", "size", exports=(r"(pipe_?)?width",)),
    FormColumn("barrels", "whole", exports=(r"(number|num|no)_?(of_)?barrels|barrel_?count",)),
    FormColumn("keep", "flag"),
    *(FormColumn(f"{end}_max_crown", "number", "length") for end in ENDS),
    *(FormColumn(f"{end}_min_invert", "number", "length") for end in ENDS),
    FormColumn("design_flow", "number", "flow"),
    FormColumn("damage_cost"),
    FormColumn("risk_equation", "whole"),
)
PIPES = Form(
    "pipes",
    (
        FormColumn(
            "id",
            "text",
            aliases=rf"(pipe|link|line|conduit|sewer){_NUMBER}|name",
            exports=(_ASSET_ID, r"\w*(pipe|main|conduit)_?(id|no)", _DATABASE_ID),
        ),
        FormColumn(
            "from", "text", "", True, rf"{_UP}(_?{_NODE})?{_NUMBER}", _export_end(_EXPORT_UP)
        ),
        FormColumn(
            "to", "text", "", True, rf"{_DOWN}(_?{_NODE})?{_NUMBER}", _export_end(_EXPORT_DOWN)
        ),
        FormColumn(
            "length",
            "number",
            "length",
            aliases=r"(pipe_)?(length|len)",
            exports=(
                r"pipelength|length_(unified|user_defined)",
                r"length_scaled|shape_(st_?)?len\w*",
            ),
            from_shape="@length",
        ),
        *SEWER_COLUMNS,
        FormColumn("height", "number", "size", exports=(r"pipe_?height|rise",)),
        FormColumn("to_design", "flag"),
        FormColumn(
            "upstream_invert",
            "number",
            "length",
            aliases=rf"{_UP}_?{_INVERT}|inv(ert)?_{_UP}",
            exports=_export_invert(_EXPORT_UP),
        ),
        FormColumn(
            "downstream_invert",
            "number",
            "length",
            aliases=rf"{_DOWN}_?{_INVERT}|inv(ert)?_{_DOWN}",
            exports=_export_invert(_EXPORT_DOWN),
        ),
        *(FormColumn(f"{end}_crown", "number", "length") for end in ENDS),
        *(FormColumn(f"layer_{layer}_depth", "number", "length") for layer in (2, 3)),
        *(FormColumn(f"layer_{layer}_soil", "whole") for layer in (1, 2, 3)),
        FormColumn("guessed", "text"),
    ),
    most_rows=MAX_MANHOLES,
    repairable=(
        *("id", "from", "to", "length", "diameter", "height", "span", "shape", "barrels"),
        *("roughness", "upstream_invert", "downstream_invert"),
    ),
)
