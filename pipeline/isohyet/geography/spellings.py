"""How names are compared: by their letters, or by their sound. page/web/search.js applies the same RULES."""

import re
import unicodedata

# A guess must have this share of its letters right.
CLOSE = 0.78
# Words that say what kind of place is meant. Any kind will do for the last.
KIND_WORDS = {
    "districts": "district dist distt dt zilla zila jilla jila jilha zilha janpad janapad "
    "जनपद जिला ज़िला जिल्हा জেলা જિલ્લો மாவட்டம் జిల్లా ಜಿಲ್ಲೆ ജില്ല",
    "states": "state ut",
    "regions": "region subdivision coast plateau",
    "town": "town city village taluk taluka taluq tq tk tehsil tahsil mandal block तालुका तहसील शहर",
    "gauge": "gauge station observatory",
    "": "india rain rainfall hill hills islands valley sub division in of the near",
}
# The nine Indian scripts of Unicode have their letters in the same order, in blocks of 128. A consonant brings an "a",
# which a vowel's sign or a virama takes away again: that is written "<".
_CONSONANTS = "k k g g n ch ch j j n t t d d n t t d d n n p p b b m y r r l l l v s s s h"
SCRIPT_LETTERS = {
    **dict(enumerate("n n".split(), start=0x01)),
    **dict(enumerate("a a a i i u u ri li e e e ai o o o au".split(), start=0x04)),
    **{code: f"{letter}a" for code, letter in enumerate(_CONSONANTS.split(), start=0x15)},
    **{code: f"<{vowel}" for code, vowel in enumerate("a i i u u ri ri e e e ai o o o au".split(), start=0x3E)},
    **{0x3C: ".", 0x4D: "<", 0x57: "<au", 0x70: "n", 0x71: "va"},
    **dict(enumerate("n n r l l k".split(), start=0x7A)),
}
SIDES = ("north", "south", "east", "west")
SHORT_FORMS = {
    "^mt": "mount",
    "^ft": "fort",
    "pgs$": "parganas",
    "ngr$": "nagar",
    "wb$": "westbengal",
    "24": "twentyfour",
}
# What spellings of one name differ in. An "a" is often left out, as Indian scripts leave it unwritten.
SOUNDS = (
    # A dot under "d" makes an "r".
    ("da[.]", "ra"),
    ("[.]", ""),
    ("a?<", ""),
    *SHORT_FORMS.items(),
    ("c+h+", "C"),
    ("[cq]", "k"),
    ("x", "ks"),
    ("f", "p"),
    ("w", "v"),
    ("z", "j"),
    ("ee|y$", "i"),
    ("iy", "i"),
    ("oo", "u"),
    ("ou", "au"),
    ("([^aeiou])h+", r"\1"),
    ("m([bp])", r"n\1"),
    (r"(.)\1+", r"\1"),
    ("(.)a", r"\1"),
)
# Tamil and Malayalam write one letter for both of each of these pairs.
UNVOICED, UNVOICING_SCRIPTS = {"g": "k", "d": "t", "b": "p", "j": "C", "s": "C"}, "[\u0b80-\u0bff\u0d00-\u0d7f]"
RULES = {"close": CLOSE, "kindWords": KIND_WORDS, "scriptLetters": SCRIPT_LETTERS, "sounds": SOUNDS}
RULES |= {"sides": SIDES, "unvoiced": UNVOICED, "unvoicingScripts": UNVOICING_SCRIPTS}
_KINDS = {unicodedata.normalize("NFKD", word): kind for kind, words in KIND_WORDS.items() for word in words.split()}


def letters(name: str) -> str:
    """Return a name without its case, spaces, punctuation and Latin accents.

    >>> letters("Jammu & Kāshmir")
    'jammuandkashmir'
    """
    plain = unicodedata.normalize("NFKD", name.lower().replace("&", "and"))
    return re.sub("[\\s!-/:-@[-`{-~\u0300-\u036f\u200c\u200d]+", "", plain)


def sound(name: str) -> str:
    """Return what a name's spellings have in common, in any Indian script.

    >>> {sound(name) for name in ("Wayanad", "Vayanaad", "वायनाड")}
    {'vynd'}
    """
    text = re.sub("[\u0900-\u0d7f]", lambda found: SCRIPT_LETTERS.get(ord(found[0]) % 128, ""), letters(name))
    for old, new in SOUNDS:
        text = re.sub(old, new, text)
    return text


def unvoiced_sound(name: str) -> str:
    """Return what they have in common in Tamil or Malayalam.

    >>> unvoiced_sound("Idukki") == unvoiced_sound("ഇടുക്കി")
    True
    """
    return "".join(UNVOICED.get(letter, letter) for letter in sound(name))


def without_kind(name: str) -> tuple[str, str]:
    """Return a name without words such as "district", and the kind of place that they ask for.

    >>> without_kind("Nagpur Dist., Maharashtra")
    ('Nagpur Maharashtra', 'districts')
    """
    words = re.findall(r"[^\s,()-]+", name)
    kinds = [_KINDS.get(letters(word)) for word in words]
    if "hill" in map(letters, words):  # a hill station is no gauge
        kinds = [kind and "town" for kind in kinds]
    rest = " ".join(word for word, kind in zip(words, kinds, strict=True) if kind is None)
    return rest, next(filter(None, kinds), "")


def likeness(one: str, other: str) -> float:
    """Return 1 less the share of letters that must change to turn one name into another.

    >>> likeness("nashik", "nasik") > CLOSE > likeness("vidarbha", "giddarbaha")
    True
    """
    longest = max(len(one), len(other), 1)
    if abs(len(one) - len(other)) > (1 - CLOSE) * longest:
        return 0
    costs = list(range(len(other) + 1))
    for row, own in enumerate(one, start=1):
        above, costs = costs, [row]
        for column, theirs in enumerate(other):
            costs.append(min(above[column + 1] + 1, costs[-1] + 1, above[column] + (own != theirs)))
    return 1 - costs[-1] / longest
