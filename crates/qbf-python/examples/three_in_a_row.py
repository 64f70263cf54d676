"""Finds the quickest sure win in three in a row on a board of 3 by 4 cells, and plays it."""

import random
from collections.abc import Callable, Iterator

import quabs
from quabs import Expression, all_of, any_of

ROWS, COLUMNS, BITS = 3, 4, 4
CELLS = range(ROWS * COLUMNS)
LINES = [
    [(row + step * down) * COLUMNS + column + step * right for step in range(3)]
    for row in range(ROWS)
    for column in range(COLUMNS)
    for down, right in [(0, 1), (1, 0), (1, 1), (1, -1)]
    if row + 2 * down < ROWS and 0 <= column + 2 * right < COLUMNS
]


def names(turn: int) -> list[str]:
    """A move is the number of a cell, in binary."""
    return [f"turn{turn}_bit{bit}" for bit in range(BITS)]


def place(move: list[Expression], own: list[Expression], other: list[Expression]) -> None:
    """A move to a cell that is taken, or off the board, is a pass. Passing never helps."""
    for cell in CELLS:
        chosen = all_of(bit if cell >> at & 1 else ~bit for at, bit in enumerate(move))
        own[cell] |= chosen & ~other[cell]


def has_line(stones: list[Expression]) -> Expression:
    return any_of(all_of(stones[cell] for cell in line) for line in LINES)


def goals(solver: quabs.Solver) -> Iterator[tuple[int, Expression]]:
    """Adds one block for each turn, and yields "X has won" after each turn of X."""
    crosses, noughts, won = [quabs.FALSE for _ in CELLS], [quabs.FALSE for _ in CELLS], quabs.FALSE
    for turn in CELLS:
        if turn % 2 == 0:
            place([solver.exists(name) for name in names(turn)], crosses, noughts)
            won |= has_line(crosses) & ~has_line(noughts)
            yield turn + 1, won
        else:
            place([solver.forall(name) for name in names(turn)], noughts, crosses)


def quickest_win() -> tuple[int, quabs.Strategy]:
    with quabs.Solver() as solver:
        for turns, won in goals(solver):
            solver.push()
            solver.add(won)
            is_won = solver.solve()
            verdict = quabs.check(solver.get_formula(), solver.get_certificate())
            print(f"Within turn {turns}: {verdict}")
            if is_won:
                return turns, solver.get_strategy()
            solver.pop()
    raise SystemExit("X cannot force a win.")


def play(turns: int, strategy: quabs.Strategy, opponent: Callable[[list[int]], int]) -> list[str]:
    """The board when X has won. The opponent picks one of the free cells."""
    board = ["." for _ in CELLS]
    replies: dict[str, bool] = {}
    for turn in range(turns):
        free = [cell for cell in CELLS if board[cell] == "."]
        if turn % 2 == 0:
            moves = strategy(replies)
            cell = sum(moves[name] << at for at, name in enumerate(names(turn)))
        else:
            cell = opponent(free)
            replies |= {name: bool(cell >> at & 1) for at, name in enumerate(names(turn))}
        if cell in free:
            board[cell] = "XO"[turn % 2]
        if any(
            len({board[cell] for cell in line}) == 1 and board[line[0]] != "." for line in LINES
        ):
            break
    return board


if __name__ == "__main__":
    final = play(*quickest_win(), random.choice)
    for start in range(0, len(final), COLUMNS):
        print(*final[start : start + COLUMNS])
