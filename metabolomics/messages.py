"""Where the library's messages go."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

LIBRARY = logging.getLogger("metabolomics")


class Marked(logging.Formatter):
    """Sets warnings apart from routine lines, after any prefix."""

    def __init__(self, prefix: str = "") -> None:
        super().__init__()
        self._prefix = prefix

    def format(self, record: logging.LogRecord) -> str:
        mark = "Warning: " if record.levelno == logging.WARNING else ""
        return self._prefix + mark + super().format(record)


@contextmanager
def sent_to(handler: logging.Handler, level: int = logging.INFO) -> Iterator[None]:
    """Send the library's messages of this level and above to `handler`, during the block."""
    previous = LIBRARY.level
    handler.setLevel(level)
    LIBRARY.setLevel(logging.DEBUG)
    LIBRARY.addHandler(handler)
    try:
        yield
    finally:
        LIBRARY.removeHandler(handler)
        LIBRARY.setLevel(previous)
        handler.close()


@contextmanager
def collected(level: int = logging.WARNING) -> Iterator[list[str]]:
    """Yield a list that fills with the messages of the block."""
    texts: list[str] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            texts.append(record.getMessage())

    with sent_to(Collector(), level):
        yield texts


@contextmanager
def withheld() -> Iterator[list[str]]:
    """Collect the block's warnings, and send none of its messages anywhere else."""
    handlers, propagates = LIBRARY.handlers, LIBRARY.propagate
    LIBRARY.handlers, LIBRARY.propagate = [], False
    try:
        with collected() as texts:
            yield texts
    finally:
        LIBRARY.handlers, LIBRARY.propagate = handlers, propagates
