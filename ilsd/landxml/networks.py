"""Which of a file's pipe networks are read: those of storm water, or those that are named."""

import re
from collections.abc import Sequence

from ilsd.files.faults import Faults
from ilsd.files.messages import Place
from ilsd.landxml.document import Element
from ilsd.model.text import join_words, quote

# Exports often call every network a storm network, so its name is the better sign.
_NOT_STORM = re.compile(
    r"(?<![a-z])(san|sanitary|foul|sewage|waste ?water|water ?mains?|gas)(?![a-z])"
)
_HOW_TO_CHOOSE = "network.pipe_network chooses by name"
_MOST_LISTED = 20


def is_removed(element: Element) -> bool:
    """Tell whether a network or a pipe is marked as out of use."""
    return element.get("state").lower() in ("abandoned", "destroyed")


def choose_networks(
    root: Element, wanted: Sequence[str], file: str, faults: Faults
) -> list[Element]:
    """Return the networks to read, and tell of those passed over. Raise InputError for none."""
    networks = root.find_all("PipeNetworks", "PipeNetwork") + root.find_all("PipeNetwork")
    names = {network.get("name") for network in networks}
    if not networks:
        faults.error(Place(file), "this LandXML file holds no pipe network; export it with one")
    for name in wanted if networks else ():
        if name not in names:
            text = f"there is no pipe network {quote(name)}; the file has {_describe(networks)}"
            faults.error(Place(file), text)
    faults.raise_any()
    if wanted:
        return [network for network in networks if network.get("name") in wanted]
    in_use = [network for network in networks if not is_removed(network)]
    chosen = [network for network in in_use if _get_type(network) == "storm"]
    chosen = chosen or [each for each in in_use if _get_type(each) not in ("sanitary", "water")]
    if not chosen:
        text = f"the file has no storm network in use, only {_describe(networks)}"
        faults.error(Place(file), f"{text}; {_HOW_TO_CHOOSE}")
        faults.raise_any()
    if others := [network for network in networks if network not in chosen]:
        text = f"only storm networks are read, and not {_describe(others)}; {_HOW_TO_CHOOSE}"
        faults.warn(Place(file, others[0].line), text)
    for network in chosen:
        if _NOT_STORM.search(network.get("name").lower()):
            text = f"{network} is read as a storm network, despite its name; {_HOW_TO_CHOOSE}"
            faults.warn(Place(file, network.line), text)
    return chosen


def _get_type(network: Element) -> str:
    return network.get("pipeNetType").lower()


def _describe(networks: Sequence[Element]) -> str:
    described = []
    for network in networks[:_MOST_LISTED]:
        kind = network.get("state") if is_removed(network) else _get_type(network) or "no type"
        described.append(f"{quote(network.get('name'))} ({kind})")
    more = len(networks) - _MOST_LISTED
    return join_words([*described, f"{more:,} more"] if more > 0 else described, "and")
