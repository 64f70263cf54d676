"""Hard formulas and large batches on a Dask cluster: the program `quabs-cluster`.

Importing this package does not import Dask, so `--help` is quick and works without the extra.
"""

from .cli import main

__all__ = ["main"]
