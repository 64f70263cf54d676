"""Playing by a certificate."""

from collections.abc import Mapping
from typing import TypeVar

from . import _native
from ._circuit import Variable, name_and_value

Key = TypeVar("Key", bound=int | str | Variable)


class Strategy:
    """The winner's moves as a function of the opponent's.

    Call it with the opponent's values so far, by name, number or `Variable`. It returns, by name,
    the winner's values in each block before the first that still lacks a value.
    """

    def __init__(self, formula: _native.Formula, certificate: _native.Certificate) -> None:
        self._formula, self._certificate = formula, certificate
        self._blocks = formula.blocks
        self._positions = {name: position for position, name in enumerate(formula.names)}
        #: "exists" or "forall".
        self.winner = "exists" if _native.play(formula, certificate, [])[0] else "forall"

    def __call__(self, opponent: Mapping[Key, bool]) -> dict[str, bool]:
        given = {}
        for key, value in opponent.items():
            name, sign = name_and_value(key)
            if name not in self._positions:
                raise _native.Error(f"{name!r} is no variable of the formula")
            given[name] = bool(value) == sign
        start = [given.get(name, False) for name in self._positions]
        _, values = _native.play(self._formula, self._certificate, start)
        moves = {}
        for player, names in self._blocks:
            if player == self.winner:
                moves.update({name: values[self._positions[name]] for name in names})
            elif any(name not in given for name in names):
                break
        return moves
