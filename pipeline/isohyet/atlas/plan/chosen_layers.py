"""output.only: the layers that were asked for, those that they need, and those that the folder already holds."""

import logging
from dataclasses import replace
from typing import Any, NamedTuple

from isohyet.errors import counted, require_known
from isohyet.layers.declaration import Layer
from isohyet.layers.panels import Panels
from isohyet.layers.styles import BY_LAYER
from isohyet.settings import Settings
from isohyet.settings.schema import Maps
from isohyet.store.manifest import Manifest

log = logging.getLogger("isohyet")


class Held(NamedTuple):
    """What a folder holds: the `only` that made it, which is empty for a whole atlas, its layers and its maps.

    `settings` are those that its manifest records.
    """

    only: list[str]
    layers: list[str]
    maps: list[str]
    settings: dict[str, Any]

    @classmethod
    def by(cls, manifest: Manifest) -> "Held":
        """Read them from its manifest."""
        maps = [name.removeprefix("map:") for name in manifest["products"] if name.startswith("map:")]
        return cls(
            manifest.get("only", []),
            [layer["name"] for layer in manifest["layers"]],
            maps,
            manifest.get("configuration", {}),
        )


def styled_as_held(held: Held | None, settings: Settings, names: set[str]) -> Settings:
    """Return settings with which output.only leaves a folder's figures as they are, but for what it sets itself.

    `names` are those of the layers and of the usual figures.
    """
    if not (held and held.layers and settings.output.only):
        return settings
    before, now = Maps.model_validate(held.settings["maps"]), settings.maps
    kept = {key: value for key, value in before if key not in (*now.model_fields_set, "layers", "stations")}
    kept["panels"] = {name: own for name, own in before.panels.items() if set(own) <= names} | now.panels
    for key in BY_LAYER:
        renewed = {*now.levels, *now.intervals} if key in ("levels", "intervals") else set()
        still_there = {*names, *kept["panels"]} - renewed
        kept[key] = {name: own for name, own in getattr(before, key).items() if name in still_there} | getattr(now, key)
    kept["formats"] = list(dict.fromkeys([*before.formats, *now.formats]))
    vectors = list(dict.fromkeys([*held.settings["output"]["vectors"], *settings.output.vectors]))
    output = settings.output.model_copy(update={"vectors": vectors})
    return settings.model_copy(update={"maps": now.model_copy(update=kept), "output": output})


def keeping(held: Held | None, settings: Settings, layers: list[Layer], figures: list[Panels]) -> Settings:
    """Return settings that print what output.only asks for, and that lose nothing from the folder."""
    asked, printed = settings.output.only, settings.maps.layers
    known = [each.name for each in (*layers, *(figure.whole for figure in figures))]
    if not asked:
        return settings
    require_known(asked, known, "--only (output.only): there is no layer {!r}.")
    only, printed = asked, [*printed, *(asked if "default" in printed else [])]
    if held and held.layers:
        only = [name for name in (*held.only, *asked) if name in known] if held.only else []
        printed += [name for name in held.maps if name in known]
        if others := set(held.layers) - {layer.name for layer in needed_by(asked, layers, figures)}:
            kept = counted(len(others), "other layer")
            log.info("The folder holds %s, brought up to date too. To leave them be, give another --out.", kept)
    output = settings.output.model_copy(update={"only": list(dict.fromkeys(only))})
    maps = settings.maps.model_copy(update={"layers": list(dict.fromkeys(printed))})
    return settings.model_copy(update={"output": output, "maps": maps})


def needed_by(names: list[str], layers: list[Layer], figures: list[Panels]) -> list[Layer]:
    """Return the layers of these names or figures, and those without which they cannot be scored or spoken of.

    A month is a share of the year, classes are of some quantity, and a layer of confidence quotes its classes' score.
    Such layers get no printed map unless maps.layers names them.
    """
    in_figures = {name for figure in figures if figure.whole.name in names for name in figure.headings}
    asked = [layer for layer in layers if layer.name in {*names, *in_figures}]
    needed = set()
    for layer in asked:
        needed |= {layer.name, layer.scored_as, *(each.part_of.name for each in layer.inputs if each.part_of)}
        needed |= {layer.quantities[0].name} if layer.classes or not layer.has_interval else set()
        needed |= {layer.unless[0]} if layer.unless else set()
    return [
        layer if layer.name in names else replace(layer, is_printed=False) for layer in layers if layer.name in needed
    ]
