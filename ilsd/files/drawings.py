"""A network that is read from a CAD exchange file, as the rows that tables would give."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ilsd.files.faults import Faults
from ilsd.files.messages import Place
from ilsd.files.tables.form import FormColumn
from ilsd.files.tables.grid import GridLine
from ilsd.files.tables.reader import Row
from ilsd.files.tables.slots import ColumnSlot, TableLayout
from ilsd.model.units import Units


class DrawingOptions(NamedTuple):
    """What a project says about the file."""

    networks: tuple[str, ...] = ()  # those to read, by name; none takes the storm networks
    diameter_unit: str | None = None  # in place of the file's own
    encoding: str | None = None
    repair: bool = False  # gaps are left blank for `network.repair`, and are no errors
    takes_flows: bool = False  # the project gives no inflow, so the file's design flows count


class DrawnNetwork(NamedTuple):
    """The manholes and pipes of a file, under the keys and in the units of a project's tables."""

    units: Units
    manholes: list[Row]
    pipes: list[Row]
    title: str = ""
    crs: str | None = None
    survey_foot: bool = False


# (data, name, faults, options) -> the network
DrawingReader = Callable[[bytes, str, Faults, DrawingOptions], DrawnNetwork]


class ElementLayout(TableLayout):
    """The layout of rows that stand for a file's elements. A row's last cell names its element."""

    @staticmethod
    def of(file: str, headings: Mapping[str, str]) -> "ElementLayout":
        """Return the layout whose keys the file calls by these names."""
        # Any unit marks the numbers as converted, so that no repair takes them for millimetres.
        slots = {
            key: ColumnSlot(index, FormColumn(key), heading, "" if key in "xy" else "converted")
            for index, (key, heading) in enumerate(headings.items())
        }
        return ElementLayout(file, slots, len(slots))

    def make_row(self, line: int, element: str, values: dict[str, Any], faults: Faults) -> Row:
        """Return the row of the element that starts on this line. A value of None is a blank."""
        values = {key: value for key, value in values.items() if value is not None}
        cells = [values.get(key, "") for key in self.slots]
        return Row(self, GridLine(line, [*cells, element]), faults, values)

    def name_line(self, line: GridLine) -> str:
        return str(line.cells[-1])

    def place(self, line: GridLine, key: str = "") -> Place:
        attribute = f", {self.slots[key].heading}" if key in self.slots else ""
        return Place(self.file, line.number, self.name_line(line) + attribute)
