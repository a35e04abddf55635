"""What the reports say of a layout that was chosen."""

from typing import Any

from ilsd.model.result import Design
from ilsd.model.text import mention_more

# More unused streets than this are counted in a sentence, and named only in the JSON.
MOST_NAMED = 100


def summarize_layout(design: Design) -> dict[str, Any]:
    """Return the JSON key `layout`, or nothing if the layout was given."""
    if (layout := design.layout) is None:
        return {}
    keys = ("start_cost", "unused", "unused_outfalls")
    return {"layout": {key: getattr(layout, key) for key in keys}}


def describe_layout(design: Design) -> list[str]:
    """Return sentences on the saving and on what went unused; none if the layout was given."""
    if (layout := design.layout) is None:
        return []
    if (start := layout.start_cost) is None:
        sentences = [f"The rule-of-thumb layout cannot be used: {layout.start_fault}."]
    else:
        saving = start - design.total_cost
        sentences = [
            f"The rule-of-thumb layout costs {start:.0f} dollars. The layout chosen saves "
            f"{saving:.0f} dollars, or {saving / (start or 1.0):.1%}."
        ]
    for what, names in (("Streets", layout.unused), ("Outfalls", layout.unused_outfalls)):
        if names:
            listed = ", ".join(map(str, names[:MOST_NAMED]))
            sentences.append(f"{what} not used: {listed}{mention_more(len(names) - MOST_NAMED)}.")
    return sentences
