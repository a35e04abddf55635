"""Users' text on its way into an output."""


def printable(text: str, stand_in: str = "?") -> str:
    """The text on one line, with nothing in it that a terminal or a printer would act on."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else stand_in for c in text)
