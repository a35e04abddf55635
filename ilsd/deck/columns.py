"""Every card of the guide's chapter IV: the one statement of columns, names and defaults.

The reader, the writer, the messages and docs/reference/cards.md all come from here. Numeric
defaults are those of the model's records. A name in lower case is ours, where the guide's is
illegible.
"""

from functools import partial

from ilsd.deck.cards.fields import CardForm, Field, Series
from ilsd.model.inflows import Catchment, TriangularInflow
from ilsd.model.limits import MAX_MANHOLES, MAX_SIZES, MAX_STEPS
from ilsd.model.problem import Criteria, Problem
from ilsd.model.rain import DEFAULT_PEAK_RATIO, DEFAULT_RAIN_STEP, Losses
from ilsd.model.units import ENGLISH, SI

# fmt: off
# ruff: noqa: E501
# One field a line reads as the guide's tables do.

STORAGE_OPTIONS = ("none", "detention", "relief", "surcharge")
UNIT_SYSTEMS = (ENGLISH, SI)
MAX_CLASSES, MAX_SOILS, MAX_EQUATIONS, MAX_RANGES = 4, 3, 4, 99
FLAG = range(2)
LENGTH, FLOW, RAIN, SIZE = "{length}", "{flow}", "{rain}", "{size}"
NO_LIMIT = "no limit"


def _integer(name: str, first: int, last: int, key: str, meaning: str, default: int | str | None = None, options: range | None = None, detail: str = "") -> Field:
    return Field(name, first, last, "I", key, meaning, default, "", options, detail)


def _real(name: str, first: int, last: int, key: str, meaning: str, unit: str = "", default: float | str | None = None, detail: str = "") -> Field:
    return Field(name, first, last, "F", key, meaning, default, unit, None, detail)


def _or_zero(field: Field) -> Field:
    return field._replace(zero_if_blank=True)


def _or_unlimited(field: Field) -> Field:
    return field._replace(may_be_unlimited=True)


def _by_units(record: type[Criteria] | type[Losses], name: str, first: int, last: int, key: str, meaning: str, unit: str = "", kind: str = "F", detail: str = "") -> Field:
    default = getattr(record.defaults(ENGLISH), key), getattr(record.defaults(SI), key)
    return Field(name, first, last, kind, key, meaning, default, unit, None, detail)


_criterion, _loss = partial(_by_units, Criteria), partial(_by_units, Losses)


def _terms(names: list[str], terms: str, key: str, meaning: str, width: int, after: int = 0) -> list[Field]:
    return [
        _real(name, after + k * width + 1, after + (k + 1) * width, f"{key}[{k}]", f"{meaning}, {term}", default=0.0)
        for k, (name, term) in enumerate(zip(names, terms.split("; "), strict=True))
    ]


TITLE = CardForm("TITLE card", (Field("CARDI", 1, 80, "A", "title", "title", "none"),), may_be_blank=True)

MODEL = CardForm("MODEL card", (
    _integer("MODEL", 1, 5, "model", "model", options=range(1, 3), detail="1 ILSD-1; 2 ILSD-2, with risk"),
    _integer("NUNIT", 6, 10, "units", "unit system", 0, FLAG, "0 English; 1 SI"),
))

DI_1 = CardForm("DI card 1", (
    _criterion("COVMIN", 11, 20, "min_cover", "least cover", LENGTH, detail="to the crown"),
    _or_unlimited(_criterion("VMAX", 21, 30, "max_velocity", "greatest velocity", "{length}/s")),
    _criterion("VMIN", 31, 40, "min_velocity", "least velocity", "{length}/s"),
    _criterion("ANN", 41, 50, "roughness", "common Manning's n"),
), may_be_blank=True)
DI_2 = CardForm("DI card 2", (
    _criterion("DT", 1, 10, "time_step", "routing time step", "min"),
    _criterion("TLMT", 11, 20, "routing_time", "routing time", "min"),
), may_be_blank=True)
DI_3 = CardForm("DI card 3", (
    _criterion("NELEV", 1, 5, "lattice_points", "number of lattice points", kind="I"),
    _criterion("DSTATE", 6, 15, "first_increment", "first elevation increment", LENGTH),
    _criterion("dsmin", 16, 25, "least_increment", "least elevation increment", LENGTH),
), may_be_blank=True)
DI_4 = CardForm("DI card 4", (
    _integer("manholes", 1, 5, "manhole_count", "number of manholes", options=range(2, MAX_MANHOLES + 1), detail="with the outlet"),
    _integer("smaller", 6, 10, "allow_smaller_downstream", "size order", 0, FLAG, "1 allows smaller pipes downstream"),
))

COST_1 = CardForm("COST card 1", (
    _integer("ICOST", 1, 5, "option", "cost option", 0, range(4), "0 built-in tables; 1 your tables; 2 your functions; 3 built-in functions"),
    _integer("print", 6, 10, "print_prices", "print the prices", 0, FLAG),
    _real("USTORC", 11, 20, "storage_price", "common price of storage", "$/{volume}", Problem.storage_price),
), may_be_blank=True)

PICOT_1 = CardForm("PICOT card 1", (
    _integer("NCLASS", 1, 5, "class_count", "number of pipe classes", options=range(1, MAX_CLASSES + 1)),
), "Cost option 1.")
PICOT_2 = Series("PICOT card 2", _real("CLASSB({})", 1, 5, "class_depths[{}]", "deepest burial of a class", LENGTH), "One for each class but the last; left out with one class.")
PICOT_3 = CardForm("PICOT card 3", tuple(
    _integer(f"NPIPE({k + 1})", 5 * k + 1, 5 * k + 5, f"size_count[{k}]", f"number of sizes in class {k + 1}", "no such class" if k else None, range(1, MAX_SIZES + 1))
    for k in range(MAX_CLASSES)
))
PICOT_4 = Series("PICOT card 4", _real("PSIZE({})", 1, 5, "sizes[{}]", "pipe size", SIZE), "Smallest first. Cards 4 and 5 are repeated for each class.")
PICOT_5 = Series("PICOT card 5", _or_zero(_real("PPCOST({})", 1, 5, "prices[{}]", "pipe price", "$/{length}")))

EXCAV_1 = CardForm("EXCAV card 1", (
    _integer("NEXTYP", 1, 5, "soil_count", "number of soil types", 1, range(1, MAX_SOILS + 1)),
    *(_integer(f"NDEPTH({k + 1})", 5 * k + 6, 5 * k + 10, f"range_count[{k}]", f"number of depth ranges in soil {k + 1}", "no such soil" if k else None, range(1, MAX_RANGES + 1)) for k in range(MAX_SOILS)),
    _real("EXWIDT", 21, 25, "extra_width", "trench width beyond the pipe", LENGTH, 0.0),
), "Cost option 1.")
EXCAV_2 = Series("EXCAV card 2", _real("DEPTH({})", 1, 5, "depths[{}]", "bottom of a depth range", LENGTH), "One for each range but the last; left out with one range. Cards 2 and 3 are repeated for each soil.")
EXCAV_3 = Series("EXCAV card 3", _or_zero(_real("CDEPTH({})", 1, 5, "rates[{}]", "excavation price", "$/{excavation}")))

MHCOT_1 = CardForm("MHCOT card 1", (
    _integer("NMAND", 1, 5, "range_count", "number of manhole depth intervals", options=range(1, MAX_RANGES + 1)),
), "Cost option 1.")
MHCOT_2 = Series("MHCOT card 2", _real("DPMAN({})", 1, 5, "depths[{}]", "bottom of a manhole depth interval", LENGTH), "One for each interval but the last; left out with one interval.")
MHCOT_3 = Series("MHCOT card 3", _or_zero(_real("MANCST({})", 1, 5, "rates[{}]", "manhole price", "$/{length}")))

COSTFN_1 = CardForm("COSTFN card 1", tuple(
    field for k in range(MAX_SOILS)
    for field in _terms([f"{letter}E({k + 1})" for letter in "ABCDE"], "constant; times H; times D; times HD; times H^2", f"soils[{k}]", f"excavation price of soil {k + 1}", 5, 25 * k)
), "Cost option 2. Per cubic yard or cubic metre; depth H and diameter D are in feet or metres.", may_be_blank=True)
COSTFN_2 = CardForm("COSTFN card 2", tuple(
    _terms([f"{letter}M" for letter in "ABCDEF"], "constant; times H; times D; times HD; times H^2; times D^2", "manhole", "manhole price", 10)
), "Per foot or metre of depth H. D is the diameter of the largest pipe at the manhole.", may_be_blank=True)
COSTFN_3 = CardForm("COSTFN card 3", (
    *_terms(["PCA", "PCB", "PCC"], "constant; times D; times D^2", "pipe", "pipe price", 10),
    _integer("NSIZE", 31, 35, "size_count", "number of sizes", 0, range(MAX_SIZES + 1), "0 takes the built-in sizes"),
), "Per foot or metre of length.", may_be_blank=True)
COSTFN_4 = Series("COSTFN card 4", _real("PDIA({})", 1, 5, "sizes[{}]", "pipe size", SIZE), "Left out if NSIZE is 0. Blank cards take the NSIZE smallest built-in sizes.")

RISK_1 = CardForm("RISK card 1", (
    _integer("equations", 1, 5, "equation_count", "number of risk equations", 0, range(MAX_EQUATIONS + 1), "0 is the single integration method"),
    _integer("print", 6, 10, "print_risk", "print the risk data", 0, FLAG),
    _real("DEDAMC", 11, 20, "damage_cost", "common damage cost", "$", "none"),
    _real("period", 21, 30, "service_period", "service period", "years", "none", "risk equations need it"),
), "ILSD-2 only.", may_be_blank=True)
RISK_2 = CardForm("RISK card 2", (
    _or_zero(_real("SIGMAC", 1, 10, "capacity_variation", "coefficient of variation of capacity")),
    _or_zero(_real("SIGMAL", 11, 20, "load_variation", "coefficient of variation of load")),
), "The single integration method only.")
RISK_3 = tuple(
    CardForm("RISK card 3", tuple(
        _terms([f"R{letter}({k + 1})" for letter in "ABCD"], "a; b; c; d", f"equations[{k}]", f"risk equation {k + 1}", 10)
    ), "One for each equation: risk = exp(a + b SF + c SF^2) period^d.", may_be_blank=True)
    for k in range(MAX_EQUATIONS)
)

NETWORK_1 = CardForm("NETWORK card 1", (
    _integer("CNODE", 1, 5, "upstream", "upstream manhole"),
    _integer("SNODE", 6, 10, "downstream", "downstream manhole"),
    _or_zero(_real("GEL", 11, 20, "ground", "ground elevation", LENGTH, detail="at the upstream manhole")),
    _real("upcrown", 21, 30, "upstream_max_crown", "upstream crown", LENGTH, NO_LIMIT, "the highest allowed, or the fixed or existing one"),
    _real("ELDI", 31, 40, "upstream_min_invert", "lowest upstream invert", LENGTH, NO_LIMIT, "-99. fixes the crown"),
    _real("downcrown", 41, 50, "downstream_max_crown", "downstream crown", LENGTH, NO_LIMIT, "the highest allowed, or the fixed or existing one"),
    _real("downinvert", 51, 60, "downstream_min_invert", "lowest downstream invert", LENGTH, NO_LIMIT, "-99. fixes the crown"),
    _real("PIDIA", 61, 70, "diameter", "size of an existing sewer", SIZE, "a new sewer"),
), "Cards 1 to 3 are repeated for each sewer, in any order.")
NETWORK_2 = CardForm("NETWORK card 2", (
    _real("PLEN", 11, 20, "length", "sewer length", LENGTH),
    _real("ANK", 21, 30, "roughness", "Manning's n", default="ANN"),
    _or_unlimited(_real("SDEPTH(1)", 31, 40, "layer_depths[0]", "depth to the second soil layer", LENGTH, "no such layer")),
    _or_unlimited(_real("SDEPTH(2)", 41, 50, "layer_depths[1]", "depth to the third soil layer", LENGTH, "no such layer")),
    _integer("SOTYPE(1)", 51, 55, "layer_soils[0]", "soil type of the top layer", 1),
    _integer("SOTYPE(2)", 56, 60, "layer_soils[1]", "soil type of the second layer", "SOTYPE(1)"),
    _integer("SOTYPE(3)", 61, 65, "layer_soils[2]", "soil type of the third layer", "SOTYPE(2)"),
))
NETWORK_3 = CardForm("NETWORK card 3", (
    _integer("storage", 11, 20, "storage", "storage option", 0, range(len(STORAGE_OPTIONS)), "0 none; 1 priced detention; 2 relief of an existing sewer; 3 surcharge of an existing sewer"),
    _or_unlimited(_real("MAXF", 21, 30, "max_outflow", "greatest outflow", FLOW, NO_LIMIT)),
    _or_unlimited(_real("MAXV", 31, 40, "max_storage", "greatest storage", "{volume}", NO_LIMIT)),
    _real("ESTOR", 41, 50, "existing_storage", "existing storage", "{volume}", 0.0),
    _real("STORC", 51, 60, "storage_price", "price of storage", "$/{volume}", "USTORC"),
    _real("DAMC", 61, 70, "damage_cost", "damage cost", "$", "DEDAMC"),
    _integer("RISKF", 71, 75, "risk_equation", "risk equation", 1),
), "Optional; known by its blank columns 1-10.")
NETWORK_4 = CardForm("NETWORK card 4", (
    _integer("CNODE", 1, 5, "manhole", "outlet manhole"),
    _or_zero(_real("GEL", 11, 20, "ground", "ground elevation", LENGTH)),
), "Ends the set; known by its blank columns 6-10.")

HG_1 = CardForm("HG card 1", (
    _integer("NK", 1, 5, "inflow_count", "number of inlet hydrographs", options=range(MAX_MANHOLES + 1)),
    _integer("IRAIN", 6, 10, "rain", "rain flag", 0, FLAG, "1 if any hydrograph comes from rain"),
    _integer("print", 11, 15, "print_hydrographs", "print every hydrograph from rain", 0, FLAG),
))
HG_2 = CardForm("HG card 2", (
    _integer("IHY", 1, 5, "kind", "kind of hydrograph", 0, FLAG, "0 supplied; 1 makes this a card 4"),
    _integer("INLET1", 6, 10, "manhole", "manhole"),
    _real("TAU", 11, 20, "start", "start time", "min", 0.0),
    _real("DUR", 21, 30, "duration", "duration", "min"),
    _real("DDT", 31, 40, "interval", "time between ordinates", "min", "DT"),
    _real("QB", 41, 50, "base_before", "flow before the start", FLOW, 0.0),
    _real("QE", 51, 60, "base_after", "flow after the end", FLOW, 0.0),
    _real("QP", 61, 70, "peak", "peak flow of a triangle", FLOW, "ordinates follow", "the total, with the base flow"),
    _real("AO", 71, 80, "peak_ratio", "time to peak over duration", default=TriangularInflow.peak_ratio),
), "One for each supplied hydrograph. The guide's table is lost: all but DUR and DDT are reconstructed.")
HG_3 = Series("HG card 3", _real("QX({})", 1, 10, "flows[{}]", "flow", FLOW, 0.0), "DUR/DDT + 1 values, after a card 2 with no QP.")


def _surface(name: str, first: int, key: str, meaning: str, detail: str = "") -> tuple[Field, Field]:
    return (
        _real(name, first, first + 4, key, f"{meaning} area", "{area}", 0.0, detail),
        _real(f"P{name}", first + 5, first + 9, f"{key}%", f"{meaning} share", "%", 0.0, f"in place of {name}"),
    )


def _entry(prefix: str, first: int, key: str, meaning: str) -> tuple[Field, Field, Field]:
    return (
        _real(f"{prefix}ENT", first, first + 4, key, f"{meaning} entry time", "min", getattr(Catchment, key)),
        _real(f"{prefix}L", first + 5, first + 9, f"{key}.length", f"{meaning} path length", LENGTH, "no path", f"with {prefix}S, in place of {prefix}ENT"),
        _real(f"{prefix}S", first + 10, first + 14, f"{key}.slope_percent", f"{meaning} path slope", "%", "no path"),
    )


HG_4 = CardForm("HG card 4", (
    _integer("IHY", 1, 5, "kind", "kind of hydrograph", options=FLAG, detail="1, from rain"),
    _integer("INLET1", 6, 10, "manhole", "manhole"),
    _real("BA", 11, 20, "area", "total area", "{area}"),
    *_surface("CPA", 21, "direct_impervious", "direct impervious"),
    *_surface("SPA", 31, "supplemental_impervious", "supplemental impervious", "drains onto the direct pervious area"),
    *_surface("CGA", 41, "direct_pervious", "direct pervious"),
    *_surface("SGA", 51, "supplemental_pervious", "supplemental pervious", "drains onto the direct impervious area"),
    *_surface("NCA", 61, "noncontributing", "noncontributing", "-1 turns off the check that the areas add up"),
    _integer("print", 71, 80, "print_hydrograph", "print this hydrograph", 0, FLAG, "under rain option 0, the design storm of the sewer that leaves this manhole"),
), "Cards 4 and 5 describe one catchment.")
HG_5 = CardForm("HG card 5", (
    _integer("INLET", 6, 10, "same_manhole", "manhole", detail="as on card 4"),
    *_entry("P", 11, "direct_impervious_entry", "direct impervious"),
    *_entry("G", 26, "direct_pervious_entry", "direct pervious"),
    *_entry("SG", 41, "supplemental_pervious_entry", "supplemental pervious"),
    _integer("GROUP", 56, 60, "soil_group", "soil group", "SOIL"),
    _integer("SAMC", 61, 65, "moisture", "antecedent moisture", "AMC"),
    _real("SABS", 66, 70, "impervious_loss", "impervious initial loss", RAIN, "ABSTRT"),
    _real("SDEPG", 71, 75, "pervious_loss", "pervious initial loss", RAIN, "DEPG"),
    _real("FREQR", 76, 80, "rain_factor", "rain factor", default=Catchment.rain_factor),
))

RAIN_1 = CardForm("RAIN card 1", (
    _integer("RAIN", 1, 5, "option", "rain option", 0, range(4), "0 a formula storm for each sewer; 1 your hyetograph; 2 a triangle of your depth and duration; 3 one formula storm"),
    _real("DELT", 6, 10, "interval", "hyetograph interval", "min", DEFAULT_RAIN_STEP),
    _real("step", 11, 15, "time_step", "runoff time step", "min", "DELT"),
    _real("TRAIN", 16, 20, "depth", "total rain depth", RAIN, "none", "option 2; a check under option 1"),
    _real("DURA", 21, 25, "duration", "rain duration", "min", "none", "option 2; under option 3, the duration of the excess"),
    _integer("NRI", 26, 30, "depth_count", "number of hyetograph values", 0, range(MAX_STEPS + 1), "option 1"),
    _real("FREQ", 31, 35, "return_period", "return period", "years", "none", "options 0 and 3; otherwise only printed"),
    _real("AP", 36, 40, "peak_ratio", "time to peak rain over duration", default=DEFAULT_PEAK_RATIO),
    _real("C1", 41, 45, "c1", "formula coefficient C1", default="none", detail="options 0 and 3"),
    _real("C2", 46, 50, "c2", "formula coefficient C2", "", 0.0),
    _real("EXPA", 51, 55, "period_exponent", "exponent a", "", 0.0),
    _real("EXPB", 56, 60, "duration_exponent", "exponent b", "", 0.0, "i = C1 FREQ^a / (C2 + t^b)"),
    _real("EXPC", 61, 65, "sum_exponent", "exponent b'", "", 0.0, "i = C1 FREQ^a / (C2 + t)^b', in place of EXPB"),
), "Only if IRAIN is 1.")
RAIN_2 = CardForm("RAIN card 2", (
    _loss("AMC", 11, 20, "moisture", "antecedent moisture", kind="I", detail="1 bone dry; 2 rather dry; 3 rather wet; 4 saturated"),
    _loss("ABSTRT", 21, 30, "impervious_loss", "impervious initial loss", RAIN),
    _loss("DEPG", 31, 40, "pervious_loss", "pervious initial loss", RAIN),
    _loss("SOIL", 41, 45, "soil_group", "soil group", kind="I", detail="1 to 4 for SCS groups A to D"),
), may_be_blank=True)
RAIN_3 = Series("RAIN card 3", _real("RR({})", 1, 10, "depths[{}]", "rain in one interval", RAIN, 0.0), "Rain option 1: NRI values.")

SETS: dict[str, tuple[CardForm | Series, ...]] = {
    "TITLE": (TITLE,),
    "MODEL": (MODEL,),
    "DI": (DI_1, DI_2, DI_3, DI_4),
    "COST": (COST_1, PICOT_1, PICOT_2, PICOT_3, PICOT_4, PICOT_5, EXCAV_1, EXCAV_2, EXCAV_3, MHCOT_1, MHCOT_2, MHCOT_3, COSTFN_1, COSTFN_2, COSTFN_3, COSTFN_4),
    "RISK": (RISK_1, RISK_2, RISK_3[0]),
    "NETWORK": (NETWORK_1, NETWORK_2, NETWORK_3, NETWORK_4),
    "HG": (HG_1, HG_2, HG_3, HG_4, HG_5),
    "RAIN": (RAIN_1, RAIN_2, RAIN_3),
}
