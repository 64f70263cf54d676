"""Playing by a certificate."""

import reprlib
from collections.abc import Iterable, Mapping
from typing import TypeVar

from . import _native
from ._arguments import as_bit, refusal, unknown_name
from ._checking import as_certificate, as_formula, check
from ._circuit import Variable
from ._clauses import Source
from ._literals import Literal, Positions, as_assumptions, name_and_value
from ._values import as_words, word_and_position
from ._words import Word, bits_of

Key = TypeVar("Key", bound=int | str | Variable)
WordKey = TypeVar("WordKey", bound=str | Word)


class Strategy:
    """The winner's moves as a function of the opponent's.

    Call it with the opponent's values so far, by name, number or `Variable`. It returns, by name,
    the winner's values in each block before the first that still lacks a value.

    The certificate is checked first, for the plays that agree with the assumptions. A play that is
    won shows nothing by itself, since the functions may read moves yet to come.
    """

    def __init__(
        self,
        formula: Source,
        certificate: _native.Certificate | bytes,
        assumptions: Iterable[Literal] = (),
        *,
        timeout: float | None = None,
        threads: int = 1,
    ) -> None:
        self._formula, self._certificate = as_formula(formula), as_certificate(certificate)
        literals = list(as_assumptions(assumptions))
        verdict = check(
            self._formula, self._certificate, literals, timeout=timeout, threads=threads
        )
        if not verdict.decided:
            raise _native.Timeout("the time ran out before the certificate was checked")
        if verdict.winner is None:
            raise _native.Error(f"the certificate is no winning strategy: {verdict}")
        if verdict.winner == "forall" and self._formula.dependencies:
            raise _native.Error("with dependencies, a false formula gives `forall` no strategy")
        #: "exists" or "forall".
        self.winner = verdict.winner
        self._assumed = dict(map(name_and_value, literals))
        self._blocks = self._formula.blocks
        self._positions = Positions(self._formula)

    def __call__(self, opponent: Mapping[Key, bool]) -> dict[str, bool]:
        given, positions = self._read(opponent), self._positions.by_name
        start = [given.get(name, False) for name in positions]
        values = _native.play(self._formula, self._certificate, start)
        moves: dict[str, bool] = {}
        is_reached = True
        for player, names in self._blocks:
            if player != self.winner:
                is_reached = is_reached and all(name in given for name in names)
                continue
            if is_reached:
                moves.update({name: values[positions[name]] for name in names})
            # A caller may hand back the whole play so far, but the winner must have kept to it.
            for name in names:
                if name in given and given[name] != moves.get(name):
                    raise _native.Error(f"{name!r} is the winner's, and the strategy chooses it")
        return moves

    def words(self, opponent: Mapping[WordKey, int]) -> dict[str, int]:
        """The same as a call, with the bits `NAME[0]`, `NAME[1]` and so on as one number."""
        bits: dict[str, list[tuple[int, str]]] = {}
        for name in self._positions.by_name:
            word, position = word_and_position(name)
            bits.setdefault(word, []).append((position, name))
        given: dict[str, bool] = {}
        for key, value in opponent.items():
            if (word := str(key.name if isinstance(key, Word) else key)) not in bits:
                raise unknown_name(word, list(bits))
            values = bits_of(
                int(value) if isinstance(value, bool) else value, max(bits[word])[0] + 1
            )
            given.update({name: values[position] for position, name in bits[word]})
        return as_words(self(given))

    def _read(self, opponent: Mapping[Key, bool]) -> dict[str, bool]:
        if not isinstance(opponent, Mapping):
            raise refusal("a dictionary of values by variable", opponent)
        given: dict[str, bool] = {}
        for key, bit in opponent.items():
            name, _ = name_and_value(key)
            value = as_bit(bit) == self._positions.of(key)[1]
            if given.setdefault(name, value) != value:
                raise _native.Error(f"{name!r} is given both values")
            if self._assumed.get(name, value) != value:
                raise _native.Error(
                    f"the strategy wins only if {name!r} is {not value}, as assumed"
                )
        return given

    def __repr__(self) -> str:
        assumed = f", assuming {reprlib.repr(self._assumed)}" if self._assumed else ""
        return f"<quabs.Strategy of {self.winner} for {self._formula!r}{assumed}>"
