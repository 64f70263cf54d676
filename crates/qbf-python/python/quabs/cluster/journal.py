"""The folder from which a killed run resumes: a header, and a file per split or finished part.

Nothing in it is trusted. Splits are validated and certificates checked when they are read.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

import quabs
from quabs import _native

from .checking import checked_truth
from .files import failing_as
from .progress import warn
from .tree import Cube

FORMAT = 1
HEADER = "journal.json"


class Journal:
    def __init__(self, folder: Path, data: bytes) -> None:
        """Opens or creates the journal of the formula whose file holds `data`."""
        self.folder = folder
        digest = hashlib.sha256(data).hexdigest()
        header = folder / HEADER
        with failing_as("use the journal", folder):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not header.exists():
                # On NFS, a run that was killed while writing the header leaves a hidden file.
                if any(not path.name.startswith(f".{HEADER}.") for path in folder.iterdir()):
                    raise quabs.Error(f"{folder} is neither empty nor a journal")
                _native.write_atomically(header, _line({"format": FORMAT, "sha256": digest}))
            try:
                fields = json.loads(header.read_bytes())
                version = fields["format"]
            except (ValueError, KeyError, TypeError) as error:
                raise quabs.Error(f"{header} is not the header of a journal") from error
        if version != FORMAT:
            raise quabs.Error(f"the journal {folder} has format {version}, not {FORMAT}")
        if fields.get("sha256") != digest:
            raise quabs.Error(f"the journal {folder} belongs to another formula")

    def record_split(self, cube: Cube, variable: int) -> None:
        _native.write_atomically(
            self._path(cube, "split"), _line({"cube": cube, "variable": variable})
        )

    def record_part(self, cube: Cube, truth: bool, seconds: float, certificate: bytes) -> None:
        head = _line({"cube": cube, "truth": truth, "seconds": seconds})
        _native.write_atomically(self._path(cube, "part"), head + certificate)

    def split(self, formula: quabs.Formula, cube: Cube) -> tuple[int, bool] | None:
        """The recorded variable and whether it is existential, if it may be split on."""
        path = self._path(cube, "split")
        try:
            variable = json.loads(path.read_bytes())["variable"]
            return variable, _native.split_owner(formula, cube, variable)
        except FileNotFoundError:
            return None
        except (OSError, ValueError, LookupError, TypeError, OverflowError, quabs.Error) as error:
            warn(f"ignoring the damaged {path}: {error}")
            return None

    def part(self, formula: quabs.Formula, cube: Cube) -> tuple[bool, bytes] | None:
        """The recorded certificate and what it proves, if it is valid."""
        path = self._path(cube, "part")
        try:
            certificate = path.read_bytes().partition(b"\n")[2]
            truth = checked_truth(_native.part(formula, cube), certificate, None)
        except FileNotFoundError:
            return None
        except (OSError, quabs.Error) as error:
            warn(f"ignoring the damaged {path}: {error}")
            return None
        return None if truth is None else (truth, certificate)

    def _path(self, cube: Cube, kind: str) -> Path:
        # A deep cube would be too long for a file name.
        return self.folder / f"{hashlib.sha256(_line(cube)).hexdigest()[:32]}.{kind}"


def _line(value: Any) -> bytes:
    return json.dumps(value).encode() + b"\n"
