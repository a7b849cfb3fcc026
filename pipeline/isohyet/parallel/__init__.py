"""Running independent tasks: on this machine's threads and processes, or on a Dask cluster."""

from isohyet.parallel.compute import Compute, computing

__all__ = ["Compute", "computing"]
