"""Trying the settings that an error offers, so that only those which work are passed on, each with what it gives."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import pandas as pd

from isohyet.errors import InputError, Offer, counted
from isohyet.reading.context import Context
from isohyet.settings.schema import Data

MOST_TRIALS, MOST_OFFERS = 30, 5
# A year's rain, from the deserts to Cherrapunji.
BELIEVABLE_MM = (25, 12_000)
LISTS = ("ignore", "missing")


class Outcome(NamedTuple):
    """What a trial read, in words. Two that read the same have one `fingerprint`."""

    words: str
    fingerprint: bytes
    is_usable: bool = True


# Reads a sample with some settings. It returns None if what it read is beyond belief.
Trial = Callable[[Data], Outcome | None]


def _changed(data: Data, settings: dict[str, Any]) -> Data:
    update: dict[str, Any] = {"columns": dict(data.columns)}
    for key, value in settings.items():
        *_, owner, name = key.split(".")
        (update["columns"] if owner == "columns" else update)[name] = value
    return data.model_copy(update=update)


def _adding(settings: dict[str, Any], offer: Offer, data: Data) -> dict[str, Any]:
    """Return some settings with those of an offer. A list keeps what it has."""
    now, added = _changed(data, settings), dict(offer.settings)
    for name in LISTS:
        if f"data.{name}" in added:
            added[f"data.{name}"] = list(dict.fromkeys([*getattr(now, name), *added[f"data.{name}"]]))
    return settings | added


def tried(offers: list[Offer], data: Data, trial: Trial) -> tuple[list[Offer], InputError | None]:
    """Return the offers that work, and any error that no setting gets past.

    One that leads to another error is followed through that error's own offers.
    """
    waiting, seen = deque(_adding({}, offer, data) for offer in offers), [data]
    found: dict[bytes, tuple[Offer, bool]] = {}
    obstacles = []
    while waiting and len(seen) <= MOST_TRIALS:
        settings = waiting.popleft()
        if (changed := _changed(data, settings)) in seen:
            continue
        seen.append(changed)
        try:
            if outcome := trial(changed):
                found.setdefault(outcome.fingerprint, (Offer(settings, outcome.words), outcome.is_usable))
        except InputError as error:
            waiting += (_adding(settings, offer, data) for offer in error.offers)
            obstacles += [] if error.offers else [error]
    usable = [offer for offer, is_usable in found.values() if is_usable] or [offer for offer, _ in found.values()]
    is_one_obstacle = len({error.args[0] for error in obstacles}) == 1
    return usable[:MOST_OFFERS], obstacles[0] if is_one_obstacle else None


@contextmanager
def advising(data: Data, trial_for: Callable[[InputError], Trial]) -> Iterator[None]:
    """Leave an error with only the offers that work. If none does, add what stands in their way."""
    try:
        yield
    except InputError as error:
        if error.offers:
            error.offers, obstacle = tried(error.offers, data, trial_for(error))
            if obstacle and not error.offers and obstacle.args != error.args:
                error.args = (f"{error.args[0]}\nIt may have another fault too. {obstacle.args[0]}",)
        raise


def advised(read: Callable[[Context], pd.DataFrame], context: Context, noun: str) -> pd.DataFrame:
    """Read a small table, of which all that can be said is how many rows it has."""

    def trial(other: Data) -> Outcome | None:
        table = read(Context(other, []))
        return Outcome(counted(len(table), noun), table.to_csv().encode()) if len(table) else None

    with advising(context.options, lambda _: trial):
        return read(context)
