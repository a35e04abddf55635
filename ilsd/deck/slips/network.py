"""NETWORK cards that do not count out, told apart by their look: one slip stays one error."""

from itertools import islice

from ilsd.deck import columns
from ilsd.deck.cards.card import Card, LostPlace
from ilsd.deck.cards.cursor import Cursor
from ilsd.deck.cards.messages import CardLine
from ilsd.deck.cards.numbers import read_number
from ilsd.deck.sets.network import UNKNOWN, NetworkSet, build_sewer, check_network, read_outlet
from ilsd.deck.slips import shapes
from ilsd.model.limits import MAX_MANHOLES
from ilsd.model.network import Outlet, Sewer


def read_network(cursor: Cursor, count_card: Card | None) -> NetworkSet:
    """Read the NETWORK set by the look of its cards."""
    sewers, whole = list[Sewer](), True
    while line := cursor.peek():
        following = cursor.peek(1)
        if shapes.continues_sewer(line):
            text = "NETWORK card 1 is missing before this card, or this is an extra card"
            cursor.report(line, text, note="Columns 1-10 are blank, as on a card 2 or 3.")
            shapes.skip_while(cursor, lambda: shapes.continues_sewer(cursor.peek()))
            whole = False
        elif shapes.counts_inflows(line) and shapes.starts_inflow(following):
            text = f"the outlet's {columns.NETWORK_4.name} is missing before this HG card 1"
            cursor.report(line, text)
            return NetworkSet(tuple(sewers), Outlet(UNKNOWN, UNKNOWN), whole=False)
        elif shapes.continues_sewer(following) or shapes.manhole_columns(line)[1].strip("0"):
            sewers.append(_sewer(cursor))
        elif shapes.starts_sewer(following) and shapes.continues_sewer(cursor.peek(2)):
            text = "extra card: it is no sewer, and the outlet's card must be the last of NETWORK"
            cursor.report(cursor.next_line(""), text)
            whole = False
        else:
            break
    network = NetworkSet(tuple(sewers), read_outlet(cursor), whole)
    check_network(cursor, network, count_card)
    return network


def refuse_too_many_manholes(cursor: Cursor) -> None:
    """Refuse a network that is over the limit at a glance, since reading it would take long."""
    if len(cursor.lines) <= MAX_MANHOLES:
        return
    count = 1
    for line in islice(cursor.coming(), 3 * MAX_MANHOLES):  # a sewer has up to three cards
        upstream, downstream = shapes.manhole_columns(line)
        if upstream and not downstream.strip("0") and upstream.strip("0"):
            return
        count += bool(upstream.strip("0"))
        if count > MAX_MANHOLES:
            cursor.report(line, f"the network is over the limit of {MAX_MANHOLES:,} manholes")
            raise LostPlace


def _sewer(cursor: Cursor) -> Sewer:
    first, second, third = cursor.take(columns.NETWORK_1), None, None
    if _is_second_card(cursor.peek(), cursor.peek(1)):
        second = cursor.take(columns.NETWORK_2)
    else:
        name = " to ".join(shapes.manhole_columns(first.line))
        text = f"sewer {name}: NETWORK card 2, its length, is missing after this card"
        cursor.report(first.line, text)
    if _is_third_card(cursor.peek()):
        third = cursor.take(columns.NETWORK_3)
    return build_sewer(cursor, first, second, third)


def _is_second_card(line: CardLine | None, following: CardLine | None) -> bool:
    if line is None:
        return False
    if not shapes.continues_sewer(line):
        # A length that has slipped to the left is still this sewer's card.
        return not shapes.manhole_columns(line)[0].isdigit() and not shapes.continues_sewer(
            following
        )
    lone_option = shapes.holds_storage_option(line) and not shapes.continues_sewer(following)
    return not (lone_option and shapes.typed(line, columns.NETWORK_3, "storage"))


def _is_third_card(line: CardLine | None) -> bool:
    """Tell whether the manhole columns are blank, on a card that plainly holds no length."""
    option = shapes.typed(line, columns.NETWORK_3, "storage")
    if not shapes.continues_sewer(line) or not option:
        return shapes.continues_sewer(line)
    value = read_number(option, "F")
    return not (isinstance(value, float) and value >= 10)
