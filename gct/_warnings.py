"""The package's one kind of warning."""

import warnings


class TransferWarning(UserWarning):
    """A model was fitted, but it is not the one asked for or deserves less trust than usual."""

    __module__ = "gct"


def warn(message: str) -> None:
    """Raise a TransferWarning that points at the caller of ``fit``."""
    warnings.warn(message, TransferWarning, stacklevel=3)
