"""The ways to price a sewer. Sizes are in inches or metres, as on the cards."""

from collections.abc import Callable

from ilsd.model.arrays import Floats
from ilsd.model.record import dataclass


@dataclass(frozen=True)
class PipeClass:
    sizes: tuple[float, ...]
    prices: tuple[float, ...]  # per unit length


@dataclass(frozen=True)
class Material:
    """A kind of pipe that may be laid at any depth, with its own Manning's n."""

    name: str
    roughness: float | tuple[float, ...]  # one for all sizes, or one for each
    sizes: tuple[float, ...]
    prices: tuple[float, ...]  # per unit length

    @property
    def roughnesses(self) -> tuple[float, ...]:
        roughness = self.roughness
        return (roughness,) * len(self.sizes) if isinstance(roughness, int | float) else roughness


@dataclass(frozen=True)
class DepthRates:
    """A rate for each range of depth. The last range has no limit, so `depths` is one shorter."""

    rates: tuple[float, ...]
    depths: tuple[float, ...] = ()


@dataclass(frozen=True)
class PriceTables:
    """Cost option 1."""

    classes: tuple[PipeClass, ...]
    soils: tuple[DepthRates, ...]  # per cubic yard or cubic metre
    manholes: DepthRates  # per unit depth
    class_depths: tuple[float, ...] = ()  # deepest burial of each class but the last
    extra_width: float = 0.0
    materials: tuple[Material, ...] = ()  # on sale beside the classes, which may then be empty
    stand_in: bool = False  # the built-in tables, converted


@dataclass(frozen=True)
class PriceFunctions:
    """Cost option 2: coefficients in depth H and diameter D, both in feet or metres."""

    soils: tuple[tuple[float, ...], ...]  # of 1, H, D, HD, H²; per cubic yard or cubic metre
    manhole: tuple[float, ...]  # of 1, H, D, HD, H², D²; per unit depth
    pipe: tuple[float, ...]  # of 1, D, D²; per unit length
    sizes: tuple[float, ...] = ()  # empty takes the built-in sizes
    built_in_count: int | None = None  # only so many of the smallest built-in sizes


@dataclass(frozen=True)
class BuiltInTables:
    """Cost option 0. Stand-in prices, English units only."""


@dataclass(frozen=True)
class BuiltInFunctions:
    """Cost option 3. Stand-in prices, English units only."""


@dataclass(frozen=True)
class CustomPrices:
    """Your own price functions, called with numpy arrays of one shape, in feet or metres.

    `sewer(diameter, upstream_depth, downstream_depth)` is the laid price per unit length, and
    `manhole(diameter, depth)` the price of one manhole. Depths are to the invert; a price of
    infinity forbids the choice. Set `rise_with_depth` only if neither price ever falls as the
    pipe goes deeper: the exact optimizer's proof rests on it.
    """

    sizes: tuple[float, ...]
    sewer: Callable[[Floats, Floats, Floats], Floats]
    manhole: Callable[[Floats, Floats], Floats]
    rise_with_depth: bool = False


Prices = PriceTables | PriceFunctions | BuiltInTables | BuiltInFunctions | CustomPrices
