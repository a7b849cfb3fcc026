"""How a command's progress and notes reach stderr: bars on a terminal, lines in a log, and notes at the end."""

import logging
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import Any

# The kinds of finding that ask the user to do something, the most pressing last.
NEEDS_ACTION = (
    "grid cells",
    "unlike Singh",
    "short normal",
    "drift",
    "odd reading",
    "a day out",
    "season of zeros",
    "wrong unit or place",
    "far from gauges",
    "no estimate",
    "far above the others",
    "no unit",
    "raster's cover",
    "void in raster",
    "sill",
    "column left",
    "sample table",
    "no font",
    "not printed",
    "not kriged",
    "too few gauges",
    "mixed periods",
    "no site",
    "no position",
    "unused setting",
    "no shape",
    "no normal",
    "level",
    "unlike its gauges",
    "step",
    "not rain",
    "taken for months",
    "taken for stations",
    "part of the year",
    "no usable year",
    "dry days left out",
)
# The other kinds that a run's few notes give first.
CHANGES_NUMBERS = ("unit", "suspect", "headings", "off the map", "no map")


class _Reporter(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.notes: dict[str, list[str]] = {}
        self.bar: Any = None
        self.most_kinds: int | None = None

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            self.notes.setdefault(getattr(record, "check", ""), []).append(record.getMessage())
        # While a bar shows, an older rich stands in for stderr with an object that says it is no terminal.
        elif hasattr(record, "progress") and (self.bar is not None or sys.stderr.isatty()):
            self._show_bar(*record.progress)
        elif record.levelno >= logging.INFO:
            self._clear_bar()
            print(record.getMessage(), file=sys.stderr, flush=True)

    def _show_bar(self, label: str, done: int, count: int) -> None:
        if self.bar is None and done < count:
            from rich.console import Console
            from rich.progress import Progress

            self.bar = Progress(console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False)
            self.bar.add_task(label)
            self.bar.start()
        if done < count:
            self.bar.update(self.bar.task_ids[0], description=label, completed=done, total=count, refresh=True)
        else:
            self._clear_bar()

    def _clear_bar(self) -> None:
        if self.bar is not None:
            self.bar.stop()
            self.bar = None

    def _keep_few_notes(self, most: int) -> None:
        plain = [kind for kind in self.notes if kind not in NEEDS_ACTION]
        plain.sort(key=lambda kind: kind not in CHANGES_NUMBERS)
        for number, kind in enumerate(plain):
            self.notes[kind] = self.notes[kind][:1]
            if number >= most:
                del self.notes[kind]

    def finish(self) -> None:
        """Print the notes, those of one kind together."""
        self._clear_bar()
        sys.stdout.flush()
        if self.most_kinds is not None:
            self._keep_few_notes(self.most_kinds)
        kinds = sorted(self.notes, key=lambda kind: NEEDS_ACTION.index(kind) if kind in NEEDS_ACTION else -1)
        for needs_action, own in groupby(kinds, lambda kind: kind in NEEDS_ACTION):
            print("To look at:" if needs_action else "Notes:", file=sys.stderr)
            for note in dict.fromkeys(note for kind in own for note in self.notes[kind]):
                print(textwrap.indent(note, "  "), file=sys.stderr)


def keep_few_notes(most: int) -> None:
    """Print one note each of only so many kinds, besides those that need action. The atlas's page has them all."""
    for handler in logging.getLogger("isohyet").handlers:
        if isinstance(handler, _Reporter):
            handler.most_kinds = most


def has_noted(check: str) -> bool:
    """Say whether this command has made a finding of some kind."""
    return any(check in getattr(handler, "notes", ()) for handler in logging.getLogger("isohyet").handlers)


@contextmanager
def reporting_to_stderr() -> Iterator[None]:
    """Report for the length of a command, however it ends."""
    reporter, log = _Reporter(), logging.getLogger("isohyet")
    handlers, propagate, level = log.handlers, log.propagate, log.level
    log.handlers, log.propagate = [reporter], False
    log.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        log.handlers, log.propagate = handlers, propagate
        log.setLevel(level)
        reporter.finish()
