"""Failed writes, as the command line expects them."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def failing_as_os_error() -> Iterator[None]:
    """Report a write that fails within GDAL or the NetCDF library as the OSError that it is."""
    try:
        yield
    except RuntimeError as error:
        raise OSError(f"a file could not be written ({str(error)[-120:]})") from error
