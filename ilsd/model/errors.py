"""The errors that the library raises."""


class IlsdError(Exception):
    """Base of every error that ilsd raises on purpose. Its text is ready to show."""


class InputError(IlsdError):
    """A deck, problem or other input cannot be used."""


class InfeasibleError(IlsdError):
    """No design meets the limits. The text names the sewer and the limits that conflict."""
