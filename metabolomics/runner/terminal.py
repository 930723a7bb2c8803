"""A run's progress: a bar on a terminal, and a few plain lines anywhere else."""

import os
import time
from typing import TextIO

from tqdm import tqdm

_BAR = "{percentage:3.0f}%|{bar:30}| {n} of {total} steps, {elapsed}"  # short of the edge, or an echoed ^C would wrap
_MOST_STEP_LINES = 10
_SECONDS_BETWEEN_TRANSFER_LINES = 15


class Lines:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._part_done = 0
        self._next_transfer_line = 0.0

    def say(self, text: str) -> None:
        print(text, file=self._stream, flush=True)

    def show_steps(self, done: int, total: int) -> None:
        part_done = _MOST_STEP_LINES * done // total
        if not done:
            self.say(f"Running {total} steps.")
        elif part_done > self._part_done:
            self.say(f"{done} of {total} steps done.")
        self._part_done = part_done

    def show_activity(self, job: str, transfer: str) -> None:
        """What is going on now: a job's name, and the progress of any fetch or download."""
        if transfer and time.monotonic() >= self._next_transfer_line:
            self._next_transfer_line = time.monotonic() + _SECONDS_BETWEEN_TRANSFER_LINES
            self.say(transfer)

    def close(self) -> None:
        pass


class Aside(Lines):
    """Beside Snakemake's own output, which counts the steps itself."""

    def show_steps(self, done: int, total: int) -> None:
        pass


class Bar(Lines):
    """The steps on one line, and the activity below it. Messages scroll away above the two."""

    def __init__(self, stream: TextIO, steps: int | None) -> None:
        super().__init__(stream)
        self._steps = tqdm(total=steps, bar_format=_BAR, file=stream, dynamic_ncols=True, leave=False)
        self._activity = tqdm(bar_format="{desc}", file=stream, dynamic_ncols=True, leave=False)

    def say(self, text: str) -> None:
        tqdm.write(text, file=self._stream)

    def show_steps(self, done: int, total: int) -> None:
        self._steps.n, self._steps.total = done, total
        self._steps.refresh()

    def show_activity(self, job: str, transfer: str) -> None:
        self._activity.set_description_str(transfer or job)
        self._steps.refresh()  # its clock

    def close(self) -> None:
        self._activity.close()
        self._steps.close()


def can_redraw(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb" and os.get_terminal_size(stream.fileno()).columns > 0
