"""Running independent tasks: on this machine's threads and processes, or on a Dask cluster."""

from isohyet.parallel.compute import Compute, Meanwhile, computing

__all__ = ["Compute", "Meanwhile", "computing"]
