"""output.only: the layers that were asked for, those that they need, and those that the folder already holds."""

import logging
from dataclasses import replace
from typing import NamedTuple

from isohyet.errors import counted, require_known
from isohyet.layers.declaration import Layer
from isohyet.layers.panels import Panels
from isohyet.settings import Settings
from isohyet.store.manifest import Manifest

log = logging.getLogger("isohyet")


class Held(NamedTuple):
    """What a folder holds: the `only` that made it, which is empty for a whole atlas, its layers and its maps."""

    only: list[str]
    layers: list[str]
    maps: list[str]

    @classmethod
    def by(cls, manifest: Manifest) -> "Held":
        """Read them from its manifest."""
        maps = [name.removeprefix("map:") for name in manifest["products"] if name.startswith("map:")]
        return cls(manifest.get("only", []), [layer["name"] for layer in manifest["layers"]], maps)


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
