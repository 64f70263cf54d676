"""Runs `quabs-cluster` as `python -m quabs.cluster`."""

import sys

from . import main

if __name__ == "__main__":
    sys.exit(main())
