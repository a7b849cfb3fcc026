"""Leaving out the stations that data.exclude names."""

from collections.abc import Sequence

from isohyet.errors import InputError, suggest
from isohyet.reading.context import Context
from isohyet.settings.value_types import parted


def excluded_among(names: Sequence[str], context: Context) -> set[str]:
    """Return the names that are to be left out, in any letter case, and note each.

    A name that fits no station is an error, since a gauge that was meant to go would stay on the map.
    """
    wanted = {entry.casefold(): entry for entry in parted(context.options.exclude, names)}
    known = {name.casefold() for name in names}
    for folded, entry in wanted.items():
        if folded not in known:
            raise InputError(f"data.exclude: there is no station {entry!r}. {suggest(entry, names)}")
    if wanted and known <= wanted.keys():
        raise InputError("data.exclude names every station. Keep at least one.")
    found = [name for name in dict.fromkeys(names) if name.casefold() in wanted]
    for name in found:
        context.note(name, "excluded", "it is named in data.exclude", "left out")
    return set(found)
