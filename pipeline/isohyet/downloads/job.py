"""A whole download: say how much, fetch what is lacking, and leave a configuration and the provider's credit."""

import hashlib
import logging
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import tomli_w
from filelock import FileLock

from isohyet.downloads import ghcn, igra, imd, ncep
from isohyet.downloads.provider import Order
from isohyet.downloads.transfer import UNFINISHED, Fetcher, FetchError, Wanted
from isohyet.errors import DownloadError, Finding, InputError, counted, report
from isohyet.progress import with_progress

log = logging.getLogger("isohyet")
PROVIDERS = {"ghcn": ghcn.PROVIDER, "imd": imd.PROVIDER, "igra": igra.PROVIDER, "ncep": ncep.PROVIDER}
MOST_NAMED = 5
AGAIN = "What was fetched is kept. Run the same command again to go on."


def _fetch_all(fetcher: Fetcher, absent_ones: list[FetchError], wanted: Sequence[Wanted]) -> list[Wanted]:
    """Go on past a file that the provider lacks. Any other failure would only come again, so it stops the run."""
    lacking, absent = [own for own in wanted if not fetcher.has(own)], []
    if not lacking:
        return []
    size = sum(own.size for own in lacking)
    if size > fetcher.room:
        raise InputError(f"That is about {size / 1e9:.2g} GB, which is past --max-gb. Raise it, or ask for less.")
    kept = f"; {len(wanted) - len(lacking):,} more are here already" if len(lacking) < len(wanted) else ""
    log.info("Fetching %s, about %s MB%s", counted(len(lacking), "file"), f"{max(size / 1e6, 1):,.0f}", kept)
    for own in with_progress(lacking, len(lacking), "fetching"):
        try:
            fetcher.fetch(own)
        except FetchError as error:
            if not error.is_absent or own in (ghcn.STATIONS, ghcn.INVENTORY, igra.STATIONS):
                raise DownloadError(f"{error}. {AGAIN}") from None
            absent.append(own)
            if own.optional:
                report([Finding("", "not there", str(error), "gone on without it")])
            else:
                absent_ones.append(error)
    return absent


def _write_configuration(path: Path, config: dict[str, Any]) -> Path:
    """One that the user has changed is left alone, and the new one goes beside it."""

    def heading(text: str) -> str:
        digest = hashlib.sha256(text.encode()).hexdigest()[:8]
        return f"# By isohyet get, which leaves it alone once you change it ({digest})."

    while path.exists():
        first, _, rest = path.read_text(encoding="utf-8", errors="replace").partition("\n")
        if first == heading(rest):
            break
        path = path.with_stem(f"{path.stem}-new")
    part, text = path.parent / UNFINISHED / "configuration.part", tomli_w.dumps(config)
    part.write_text(f"{heading(text)}\n{text}", encoding="utf-8")
    return part.replace(path)


def download(
    source: str, out: Path, region: str | None, years: tuple[int, int] | None, mirror: str | None, max_gb: float
) -> Path:
    """Return the configuration's path. If the provider lacks some files it is still written, for the others."""
    (out / UNFINISHED).mkdir(parents=True, exist_ok=True)
    fetcher, absent, provider = Fetcher(out, mirror, 1e9 * max_gb), list[FetchError](), PROVIDERS[source]
    with FileLock(out / UNFINISHED / "lock"), fetcher.session:
        config = provider.gather(Order(out, region, years, lambda wanted: _fetch_all(fetcher, absent, wanted)))
        has_any = any(any((out / source).rglob(pattern)) for pattern in ("records/*", "*.nc", "*.zip"))
        if has_any:
            credit = "\n\n".join(textwrap.fill(part, 100) for part in provider.credit.split("\n\n"))
            (out / source / "CREDIT.txt").write_text(f"{credit}\n", encoding="utf-8")
            path = _write_configuration(out / f"{source}.toml", config)
    if absent or not has_any:
        named = "".join(f"\n  {error}" for error in absent[:MOST_NAMED]) + "\n  ..." * (len(absent) > MOST_NAMED)
        rest = (
            f"The rest is ready: isohyet {provider.command} {path}" if has_any else "Choose other years, or try later."
        )
        raise DownloadError(
            f"The provider lacks {counted(len(absent), 'file') if absent else 'those data'}.{named}\n{rest}"
        )
    return path
