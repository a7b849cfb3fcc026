"""Which fonts draw the scripts of India, and what to install where none does."""

import re
import unicodedata
from contextlib import suppress
from functools import cache
from pathlib import Path

from matplotlib import font_manager, ft2font

SCRIPTS = "Devanagari|Bengali|Assamese|Gujarati|Gurmukhi|Kannada|Malayalam|Oriya|Odia|Tamil|Telugu|Arabic"
FAMILIES = re.compile(rf"(Noto ?Sans|Lohit|Kohinoor)[ -]?({SCRIPTS})|Nirmala( UI)?|FreeSans")
# Without this library, which came with Matplotlib 3.11, vowel signs and conjuncts fall in the wrong places.
CAN_SHAPE = hasattr(ft2font, "__libraqm_version__")
# From Arabic to Sinhala.
NEEDS_SHAPING = re.compile("[\u0600-\u0dff]")


@cache
def families() -> list[str]:
    """Return the fonts to draw with, in order. Matplotlib's own list lacks any that were installed after it."""
    manager = font_manager.fontManager
    listed = {font.fname for font in manager.ttflist}
    for file in sorted(set(font_manager.findSystemFonts()) - listed):
        if FAMILIES.match(Path(file).name):
            with suppress(OSError, RuntimeError):
                manager.addfont(file)
    return [
        "DejaVu Sans",
        *sorted({font.name for font in manager.ttflist if FAMILIES.fullmatch(font.name)}, reverse=True),
    ]


def _lacking(words: str) -> str:
    """Return the letters that no font has."""
    fonts = [] if words.isascii() else [font_manager.get_font(font_manager.findfont(name)) for name in families()]
    drawn = (letter for letter in words if not letter.isascii() and unicodedata.category(letter) != "Cf")
    return "".join(letter for letter in drawn if not any(font.get_char_index(ord(letter)) for font in fonts))


def has_font(words: str) -> bool:
    """Say whether some words can be drawn rightly."""
    return not _lacking(words) and (CAN_SHAPE or not NEEDS_SHAPING.search(words))


def what_to_install(words: str) -> str:
    """Name what would draw some words that cannot be drawn."""
    wanted = ["Matplotlib 3.11 or later"] if not CAN_SHAPE and NEEDS_SHAPING.search(words) else []
    if lacking := _lacking(words):
        script = unicodedata.name(lacking[0], "").partition(" ")[0].title()
        is_indian = re.fullmatch(SCRIPTS, script)
        wanted.append(f"the font Noto Sans {script} (fonts-noto-core on Debian)" if is_indian else "")
    return " and ".join(filter(None, wanted))


def printable(name: str, otherwise: str) -> str:
    """Return a name, cut short if it is long, or the stand-in if no font has its letters."""
    return (name if len(name) <= 40 else name[:39] + "…") if has_font(name) else otherwise
