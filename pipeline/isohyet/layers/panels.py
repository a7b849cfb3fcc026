"""Figures of several layers on one scale: those that an atlas always has, and the user's."""

from dataclasses import replace
from typing import NamedTuple

from isohyet.errors import InputError, require_known
from isohyet.layers.declaration import Layer
from isohyet.settings.schema import MOST_PANELS


class Panels(NamedTuple):
    """`whole` stands for the figure: it has its name, its title and its scale. `headings` are by layer."""

    whole: Layer
    headings: dict[str, str]


def figures_of(layers: list[Layer], own: dict[str, list[str]]) -> list[Panels]:
    """Return the figures that layers declare themselves part of, and those of maps.panels, which outrank them."""
    by_name, members = {layer.name: layer for layer in layers}, dict[str, list[Layer]]()
    for layer in layers:
        if layer.panel and layer.panel.figure not in by_name:
            members.setdefault(layer.panel.figure, []).append(layer)
    members = {name: found for name, found in members.items() if 2 <= len(found) <= MOST_PANELS}
    for name, names in own.items():
        if name in by_name:
            raise InputError(f"maps.panels.{name}: a layer has that name. Give the figure another.")
        require_known(names, by_name, f"maps.panels.{name}: there is no layer {{!r}}.")
        members[name] = [by_name[each] for each in dict.fromkeys(names)]
    return [_figure(name, found) for name, found in members.items()]


def _figure(name: str, members: list[Layer]) -> Panels:
    first = members[0]
    for other in members:
        if (other.unit, other.classes) != (first.unit, first.classes):
            scales = [f"{each.name} is in {'classes' if each.classes else each.unit}" for each in (first, other)]
            raise InputError(f"maps.panels.{name}: panels share one scale, but {' and '.join(scales)}. Part them.")
    parts = [each.panel for each in members if each.panel and first.panel and each.panel.figure == first.panel.figure]
    if len(parts) == len(members):
        title, headings = parts[0].title, [part.heading for part in parts]
    else:
        title, headings = name.replace("_", " ").capitalize(), [each.title for each in members]
    whole = replace(first, name=name, title=title, usual_title="")
    return Panels(whole, {each.name: heading for each, heading in zip(members, headings, strict=True)})
