"""The ways to price a sewer. Sizes are in inches or metres, as on the cards."""

from collections.abc import Callable

from ilsd.model.arrays import Floats
from ilsd.model.record import dataclass


@dataclass(frozen=True)
class PipeClass:
    """The pipes of one strength class, which may be buried to that class's depth.

    Fields:
        sizes: Diameters on sale, smallest first, in. or m.
        prices: Price of each size, $ per ft or m.
    """

    sizes: tuple[float, ...]
    prices: tuple[float, ...]


@dataclass(frozen=True)
class Material:
    """A kind of pipe that may be laid at any depth, with its own Manning's n.

    Fields:
        name: What the results call the material.
        roughness: Manning's n, one for all sizes or one for each.
        sizes: Diameters on sale, smallest first, in. or m.
        prices: Price of each size, $ per ft or m.
    """

    name: str
    roughness: float | tuple[float, ...]
    sizes: tuple[float, ...]
    prices: tuple[float, ...]

    @property
    def roughnesses(self) -> tuple[float, ...]:
        roughness = self.roughness
        return (roughness,) * len(self.sizes) if isinstance(roughness, int | float) else roughness


@dataclass(frozen=True)
class DepthRates:
    """Prices that change with depth.

    Fields:
        rates: Price in each range of depth, $ per yd³ or m³ of trench, or per ft or m of manhole.
        depths: Bottom of each range but the last, which has none, ft or m.
    """

    rates: tuple[float, ...]
    depths: tuple[float, ...] = ()


@dataclass(frozen=True)
class PriceTables:
    """Prices that are read from tables (cost option 1).

    Fields:
        classes: Pipes on sale in each strength class, for the shallowest burial first.
        soils: Price of excavation in each soil type, $ per yd³ or m³.
        manholes: Price of a manhole, $ per ft or m of depth.
        class_depths: Deepest burial of each class but the last, ft or m.
        extra_width: Width of the trench beyond the pipe, ft or m.
        materials: Pipes on sale beside the classes, which may then be empty.
        stand_in: True if these are the built-in stand-in tables, converted.
    """

    classes: tuple[PipeClass, ...]
    soils: tuple[DepthRates, ...]
    manholes: DepthRates
    class_depths: tuple[float, ...] = ()
    extra_width: float = 0.0
    materials: tuple[Material, ...] = ()
    stand_in: bool = False


@dataclass(frozen=True)
class PriceFunctions:
    """Prices that are polynomials in depth H and diameter D, both in ft or m (cost option 2).

    Fields:
        soils: For each soil type, the coefficients of 1, H, D, HD and H², giving $ per yd³ or m³.
        manhole: Coefficients of 1, H, D, HD, H² and D², giving $ per ft or m of depth.
        pipe: Coefficients of 1, D and D², giving $ per ft or m of pipe.
        sizes: Diameters on sale, smallest first, in. or m; empty takes the built-in sizes.
        built_in_count: How many of the smallest built-in sizes are on sale; None is all.
    """

    soils: tuple[tuple[float, ...], ...]
    manhole: tuple[float, ...]
    pipe: tuple[float, ...]
    sizes: tuple[float, ...] = ()
    built_in_count: int | None = None


@dataclass(frozen=True)
class BuiltInTables:
    """Cost option 0. Stand-in prices, English units only."""


@dataclass(frozen=True)
class BuiltInFunctions:
    """Cost option 3. Stand-in prices, English units only."""


@dataclass(frozen=True)
class CustomPrices:
    """Your own price functions, which are called with numpy arrays of one shape, in ft or m.

    Depths are to the invert. A price of infinity forbids the choice.

    Fields:
        sizes: Diameters on sale, smallest first, in. or m.
        sewer: `sewer(diameter, upstream_depth, downstream_depth)` gives the price of laid pipe, $
            per ft or m.
        manhole: `manhole(diameter, depth)` gives the price of one manhole, $.
        rise_with_depth: Set it only if neither price ever falls as the pipe goes deeper: the exact
            optimizer's proof rests on it.
    """

    sizes: tuple[float, ...]
    sewer: Callable[[Floats, Floats, Floats], Floats]
    manhole: Callable[[Floats, Floats], Floats]
    rise_with_depth: bool = False


Prices = PriceTables | PriceFunctions | BuiltInTables | BuiltInFunctions | CustomPrices
