"""What programs and stored files rely on. These literals may be added to, but never changed."""

import inspect

import isohyet
from support import save

SIGNATURES = {
    "run": "config out overrides force",
    "init": "folder",
    "check": "config overrides",
    "stats": "files sites years unit table overrides",
    "krige": "table value at out overrides",
    "query": "folder at district after",
    "pentad": "cases pairs train scheme out overrides",
    "qpf": "soundings profile verify out overrides",
}
SCHEME_VERSION_1 = """{
 "format": "isohyet pentad scheme", "format_version": 1, "classes": ["abnormal", "normal", "subnormal"],
 "train": [1951, 1960], "limits_mm": [50, 150],
 "pairs": [{"predictors": ["a", "b"], "class_centres": [[1, 0], [0, 0], [-1, 0]],
  "class_covariances": [[[1, 0], [0, 1]], [[1, 0], [0, 1]], [[1, 0], [0, 1]]],
  "table": [[18, 5, 3], [2, 11, 2], [3, 2, 9]]}]
}"""


def test_the_public_functions_keep_their_arguments():
    for name, arguments in SIGNATURES.items():
        assert list(inspect.signature(getattr(isohyet, name)).parameters)[: len(arguments.split())] == arguments.split()


def test_a_version_1_scheme_opens(tmp_path):
    cases = save(tmp_path / "c.csv", "date,a,b\n2026-07-01,0.6,0\n2026-07-02,0.4,0\n2026-07-03,-0.6,0")
    result = isohyet.pentad(cases, scheme=save(tmp_path / "s.json", SCHEME_VERSION_1))
    assert result["forecast"].tolist() == [
        "abnormal",
        "normal",
        "subnormal",
    ]
