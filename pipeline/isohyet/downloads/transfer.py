"""Fetching one file at a time: resumed, retried, checked, and only then given its name."""

import logging
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import requests

from isohyet import __version__
from isohyet.errors import InputError
from isohyet.progress import with_progress

log = logging.getLogger("isohyet")
# Seconds: to connect and between bytes; before each further try; and the longest that a server may ask for.
TIMEOUTS, WAITS, LONGEST_WAIT = (20, 90), (1, 4, 15), 300
CHUNK = 2**16
UNFINISHED = ".unfinished"


class Wanted(NamedTuple):
    """A file: its path in the folder, which is never of a server's choosing, and its address as `base` and `path`.

    `size` is exact or a guess. `fault` says what is wrong with a file, if anything. With a `form` it is asked for by
    POST. One that is `optional` may be absent at the provider.
    """

    name: str
    base: str
    path: str
    size: int
    fault: Callable[[Path], str | None]
    form: dict[str, str] | None = None
    optional: bool = False


class FetchError(Exception):
    """Why a file was not got. It `may_pass`, perhaps after a `wait`; or the provider has no such file."""

    def __init__(self, why: str, *, may_pass: bool = False, wait: float = 0, is_absent: bool = False) -> None:
        super().__init__(why)
        self.may_pass, self.wait, self.is_absent = may_pass, wait, is_absent


def _asked_wait(header: str) -> float:
    """Read Retry-After, which is seconds or a date."""
    try:
        return (
            float(header) if header.isdecimal() else (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
        )
    except (TypeError, ValueError):
        return 0


def _check_status(answer: requests.Response) -> None:
    status = answer.status_code
    if status not in (200, 206):
        may_pass, wait = status >= 500 or status in (408, 416, 429), _asked_wait(answer.headers.get("Retry-After", ""))
        asks = f", and asks for a wait of {wait:.0f} s" if wait > LONGEST_WAIT else ""
        why = f"the server answers {status}{asks}"
        raise FetchError(why, may_pass=may_pass and not asks, wait=wait, is_absent=status in (404, 410))


@dataclass
class Fetcher:
    """One connection, which checks certificates and obeys the user's proxy. `room` is the bytes left to it."""

    folder: Path
    mirror: str | None
    room: float
    session: requests.Session = field(default_factory=requests.Session)

    def addresses(self, wanted: Wanted) -> list[str]:
        """A mirror may have the provider's whole path, or start at the provider's folder of data."""
        if not self.mirror:
            return [wanted.base + wanted.path]
        root = self.mirror.rstrip("/")
        return list(dict.fromkeys([root + urlsplit(wanted.base).path + wanted.path, f"{root}/{wanted.path}"]))

    def has(self, wanted: Wanted) -> bool:
        """Say whether a file is there already, and sound."""
        return (path := self.folder / wanted.name).is_file() and not wanted.fault(path)

    def fetch(self, wanted: Wanted) -> None:
        """Get a file, or raise a FetchError that names it and its address."""
        problems = []
        for address in self.addresses(wanted):
            try:
                return self._with_retries(wanted, address)
            except (FetchError, OSError) as error:
                own = error if isinstance(error, FetchError) else FetchError(f"it cannot be saved ({error})")
                form = "".join(f" ({key}={value})" for key, value in (wanted.form or {}).items())
                own.args = (f"{wanted.name}, from {address}{form}: {own}",)
                problems.append(own)
                if not own.is_absent:
                    raise own from None
        raise problems[0]

    def _with_retries(self, wanted: Wanted, address: str) -> None:
        for wait in WAITS:
            try:
                return self._once(wanted, address)
            except FetchError as error:
                if not error.may_pass:
                    raise
                log.info("  %s: %s. Trying again in %.0f s", wanted.name, error, max(wait, error.wait))
                time.sleep(max(wait, error.wait))
        return self._once(wanted, address)

    def _once(self, wanted: Wanted, address: str) -> None:
        part = self.folder / UNFINISHED / f"{wanted.name.replace('/', '-')}.part"
        part.parent.mkdir(parents=True, exist_ok=True)
        try:
            self._receive(wanted, address, part)
        except requests.RequestException as error:
            is_lasting = isinstance(error, requests.exceptions.SSLError | requests.TooManyRedirects)
            raise FetchError(f"the connection failed ({type(error).__name__})", may_pass=not is_lasting) from None
        part.with_suffix(".version").unlink(missing_ok=True)
        is_empty = not part.stat().st_size
        if fault := "the server has no such data, and sent nothing" if is_empty else wanted.fault(part):
            part.unlink()
            raise FetchError(fault, may_pass=not is_empty, is_absent=is_empty)
        (self.folder / wanted.name).parent.mkdir(parents=True, exist_ok=True)
        part.replace(self.folder / wanted.name)

    def _receive(self, wanted: Wanted, address: str, part: Path) -> None:
        """Go on from an earlier part, if the server says that its file has not changed since."""
        version, held = part.with_suffix(".version"), part.stat().st_size if part.exists() else 0
        headers = {"User-Agent": f"isohyet/{__version__}", "Accept-Encoding": "identity"}
        if held and version.exists() and not wanted.form:
            headers |= {"Range": f"bytes={held}-", "If-Range": version.read_text(encoding="utf-8")}
        method = "POST" if wanted.form else "GET"
        with self.session.request(
            method, address, data=wanted.form, headers=headers, stream=True, timeout=TIMEOUTS
        ) as answer:
            goes_on = answer.status_code == 206 and answer.headers.get("Content-Range", "").startswith(f"bytes {held}-")
            if answer.status_code in (206, 416) and not goes_on:
                version.unlink(missing_ok=True)
                raise FetchError("the server cannot go on from where it stopped", may_pass=True)
            _check_status(answer)
            with part.open("ab" if goes_on else "wb") as file:
                version.unlink(missing_ok=True)
                if tag := answer.headers.get("ETag") or answer.headers.get("Last-Modified"):
                    version.write_text(tag, encoding="utf-8")
                for chunk in self._chunks(wanted, answer):
                    file.write(chunk)

    def _chunks(self, wanted: Wanted, answer: requests.Response) -> Iterator[bytes]:
        chunks = answer.iter_content(CHUNK)
        for chunk in with_progress(chunks, wanted.size // CHUNK + 1, wanted.name) if wanted.size > 10**7 else chunks:
            self.room -= len(chunk)
            if self.room < 0:
                raise InputError(f"{wanted.name}, from {answer.url}, takes this past --max-gb. Run it again to go on.")
            yield chunk
