"""Machine words, with the operators and the functions of z3py's bit-vectors."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import overload

from . import _native
from ._arguments import as_integer, as_items, refusal
from ._circuit import FALSE, TRUE, Expression, as_expression
from ._netlist import instance, negated

#: The most bits of a word.
MAX_WIDTH = 1 << 20


def as_width(value: object) -> int:
    if not 0 < (width := as_integer(value, "a width")) <= MAX_WIDTH:
        raise ValueError(f"a word has 1 to {MAX_WIDTH} bits, and not {width}")
    return width


def bits_of(value: object, width: int) -> list[bool]:
    """An integer that fits the width, with or without a sign."""
    number = as_integer(value, "a word or an integer")
    if not -(1 << width - 1) <= number < 1 << width:
        raise ValueError(f"{number} does not fit into {width} bits")
    return [digit == "1" for digit in reversed(f"{number % (1 << width):0{width}b}")]


def _pair(left: Word | int, right: Word | int) -> tuple[Word, Word]:
    if isinstance(left, Word):
        right = right if isinstance(right, Word) else BitVecVal(right, len(left))
    elif isinstance(right, Word):
        left = BitVecVal(left, len(right))
    else:
        raise refusal("a word", left, "`BitVecVal` gives an integer a width")
    if len(left) != len(right):
        raise TypeError(f"one word has {len(left)} bits and the other {len(right)}")
    return left, right


def _apply(name: str, left: Word | int, right: Word | int) -> Word:
    left, right = _pair(left, right)
    return Word(instance(lambda known: _native.word_circuit(name, known), left.bits + right.bits))


def _operators(name: str) -> tuple[Callable[[Word, Word | int], Word], Callable[[Word, int], Word]]:
    """The method for a word on the left, and the one for a word on the right."""
    return lambda word, other: _apply(name, word, other), lambda word, other: _apply(
        name, other, word
    )


class Word:
    """Circuits for the bits of a number, the least significant first. It never changes.

    As in z3py, `<`, `<=`, `>`, `>=`, `/`, `%` and `>>` take a word to have a sign. An integer is a
    constant of the other word's width. Comparisons give circuits, and so does `word[i]`.
    """

    __slots__ = ("bits", "name")

    def __init__(self, bits: Iterable[Expression | bool], name: str | None = None) -> None:
        self.bits = tuple(map(as_expression, as_items(bits, "a list of circuits")))
        #: That of a declared word, whose bits are named `NAME[0]`, `NAME[1]` and so on.
        self.name = name
        as_width(len(self.bits))

    __add__, __radd__ = _operators("bvadd")
    __sub__, __rsub__ = _operators("bvsub")
    __mul__, __rmul__ = _operators("bvmul")
    __truediv__, __rtruediv__ = _operators("bvsdiv")
    __mod__, __rmod__ = _operators("bvsmod")
    __and__, __rand__ = _operators("bvand")
    __or__, __ror__ = _operators("bvor")
    __xor__, __rxor__ = _operators("bvxor")
    __lshift__, __rlshift__ = _operators("bvshl")
    __rshift__, __rrshift__ = _operators("bvashr")

    def __invert__(self) -> Word:
        return Word(map(negated, self.bits))

    def __neg__(self) -> Word:
        return _apply("bvsub", 0, self)

    def __pos__(self) -> Word:
        return self

    def __eq__(self, other: Word | int) -> Expression:  # type: ignore[override]
        return _apply("=", self, other)[0]

    def __ne__(self, other: Word | int) -> Expression:  # type: ignore[override]
        return negated(self == other)

    def __lt__(self, other: Word | int) -> Expression:
        return _apply("bvslt", self, other)[0]

    def __gt__(self, other: Word | int) -> Expression:
        return _apply("bvslt", other, self)[0]

    def __le__(self, other: Word | int) -> Expression:
        return negated(self > other)

    def __ge__(self, other: Word | int) -> Expression:
        return negated(self < other)

    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        raise TypeError("a word has no truth value; compare it with a number")

    def __len__(self) -> int:
        return len(self.bits)

    def size(self) -> int:
        """The number of bits."""
        return len(self.bits)

    def __iter__(self) -> Iterator[Expression]:
        return iter(self.bits)

    @overload
    def __getitem__(self, index: int) -> Expression: ...
    @overload
    def __getitem__(self, index: slice) -> Word: ...
    def __getitem__(self, index: int | slice) -> Expression | Word:
        return Word(self.bits[index]) if isinstance(index, slice) else self.bits[index]

    def __repr__(self) -> str:
        return f"<quabs.Word {self.name + ' ' if self.name else ''}of {len(self)} bits>"

    def __reduce__(self) -> tuple[type[Word], tuple[tuple[Expression, ...], str | None]]:
        return Word, (self.bits, self.name)


def _word(value: Word) -> Word:
    if not isinstance(value, Word):
        raise refusal("a word", value, "`BitVecVal` gives an integer a width")
    return value


def _count(value: int) -> int:
    if not 0 <= (count := as_integer(value, "a number of bits")) <= MAX_WIDTH:
        raise ValueError(f"{count} is not a number of bits")
    return count


@overload
def ite(condition: Expression | bool, then: Word, otherwise: Word | int) -> Word: ...
@overload
def ite(condition: Expression | bool, then: int, otherwise: Word) -> Word: ...
@overload
def ite(
    condition: Expression | bool, then: Expression | bool, otherwise: Expression | bool
) -> Expression: ...
def ite(
    condition: Expression | bool, then: Word | Expression | int, otherwise: Word | Expression | int
) -> Word | Expression:
    """`then` where the condition holds, and `otherwise` elsewhere: two circuits, or two words."""
    if (
        isinstance(then, Word | int)
        and isinstance(otherwise, Word | int)
        and Word in (type(then), type(otherwise))
    ):
        pairs = zip(*_pair(then, otherwise), strict=True)
        return Word(a if a is b else Expression("ite", (condition, a, b)) for a, b in pairs)
    return Expression("ite", map(as_expression, (condition, then, otherwise)))


def BitVecVal(value: int, width: int) -> Word:
    """A constant."""
    return Word(TRUE if bit else FALSE for bit in bits_of(value, as_width(width)))


def ULT(left: Word | int, right: Word | int) -> Expression:
    """`<` without signs."""
    return _apply("bvult", left, right)[0]


def UGT(left: Word | int, right: Word | int) -> Expression:
    """`>` without signs."""
    return ULT(right, left)


def ULE(left: Word | int, right: Word | int) -> Expression:
    """`<=` without signs."""
    return negated(ULT(right, left))


def UGE(left: Word | int, right: Word | int) -> Expression:
    """`>=` without signs."""
    return negated(ULT(left, right))


def UDiv(left: Word | int, right: Word | int) -> Word:
    """`/` without signs. Division by zero gives all ones."""
    return _apply("bvudiv", left, right)


def URem(left: Word | int, right: Word | int) -> Word:
    """`%` without signs."""
    return _apply("bvurem", left, right)


def SRem(left: Word | int, right: Word | int) -> Word:
    """The remainder with the sign of the dividend. That of `%` has the sign of the divisor."""
    return _apply("bvsrem", left, right)


def LShR(left: Word | int, right: Word | int) -> Word:
    """`>>` that fills with zeros."""
    return _apply("bvlshr", left, right)


def Concat(*words: Word) -> Word:
    """The words side by side, the most significant first."""
    return Word(bit for word in reversed(words) for bit in _word(word))


def Extract(high: int, low: int, word: Word) -> Word:
    """The bits from `high` down to `low`."""
    if not _count(low) <= _count(high) < len(_word(word)):
        raise ValueError(f"a word of {len(word)} bits has no bits {high} down to {low}")
    return word[low : high + 1]


def ZeroExt(count: int, word: Word) -> Word:
    """The word with so many zeros above it."""
    return Word(_word(word).bits + (FALSE,) * _count(count))


def SignExt(count: int, word: Word) -> Word:
    """The word with so many copies of its highest bit above it."""
    return Word(_word(word).bits + word.bits[-1:] * _count(count))


def RepeatBitVec(count: int, word: Word) -> Word:
    """So many copies side by side."""
    as_width(_count(count) * len(_word(word)))
    return Word(word.bits * count)


def RotateRight(word: Word, distance: Word | int) -> Word:
    """The bits moved down, with the lowest coming in at the top."""
    if isinstance(distance, Word):
        rest = URem(distance, len(word))
        return LShR(word, rest) | word << (len(word) - rest)
    split = as_integer(distance, "a distance") % len(_word(word))
    return Word(word.bits[split:] + word.bits[:split])


def RotateLeft(word: Word, distance: Word | int) -> Word:
    """The bits moved up, with the highest coming in at the bottom."""
    return RotateRight(_word(word)[::-1], distance)[::-1]
