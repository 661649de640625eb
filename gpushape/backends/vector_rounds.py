"""Keep a vector's lanes busy: sort candidates between rounds, and run like with like.

Candidates wait in a pool, in a list for each group. A list is run as soon as it fills a vector,
and new candidates come in when none does. The pool lasts from one call to the next.
"""

from typing import Any

import numpy as np

from gpushape.backends.batch import MAX_AXES
from gpushape.kernels.columns import END_COLUMNS, SETUP_COLUMNS
from gpushape.kernels.rounds import GROUP, GROUPS, KIND, NODES, Stepwise

POOL = 1024
MOST_NODES = 256  # a candidate that carries more stays in its lane, and so do its neighbours

# Rows of a pool's `lists`. The first three are by group, and READY is a stack of full groups.
TOP, COUNT, READY, NEXT, CANDIDATE, CHOSEN, TOTALS = range(7)
FREE, STACKED, WAITING = range(3)  # of TOTALS. Free places are linked by NEXT too.

# `sweep_rounds` sees its own values of these in each compiled copy.
kernel: Any = None
WIDTH = HEAD = FIRST = RUN = STRIDE = 0


def empty_pool(rounds: Stepwise, candidates: int, width: int, dtype: Any) -> tuple[np.ndarray, ...]:
    """What the waiting candidates carry, their rows in the four tables, and the lists."""
    places = min(candidates + width, POOL)
    lists = np.zeros((TOTALS + 1, max(places, GROUPS)), np.int64)
    lists[NEXT] = np.arange(1, lists.shape[1] + 1)
    held = np.empty((places, rounds.head + MOST_NODES * rounds.run), dtype)
    return held, np.empty((places, 4), np.uintp), lists


def sweep_rounds(
    layout: np.ndarray,
    tables: tuple[np.ndarray, ...],
    numbers: np.ndarray,
    staged: tuple[np.ndarray, ...],
    pool: tuple[np.ndarray, ...],
    out: np.ndarray,
    first: int,
    last: int,
) -> None:
    """Take in candidates first to last. Given none, finish those that wait."""
    starts, ends, setups, extras = tables
    start, change, setup, extra, work, result = staged
    held, rows, lists = pool
    draining, extras_vary = first == last, len(extras) > 1
    for column in range(extras.shape[1]):
        for lane in range(WIDTH):
            extra[column, lane] = extras[0, column]
    while first < last or lists[TOTALS, STACKED] > 0 or (draining and lists[TOTALS, WAITING] > 0):
        used = 0
        if (
            lists[TOTALS, STACKED] == 0
            and first < last
            and lists[TOTALS, WAITING] + WIDTH <= len(held)
        ):
            while used < WIDTH and first < last:
                place = lists[TOTALS, FREE]
                lists[TOTALS, FREE] = lists[NEXT, place]
                lists[CHOSEN, used], lists[CANDIDATE, place] = place, first
                for i in range(HEAD):
                    held[place, i] = i == KIND
                for table in range(4):
                    rest, row = first, 0
                    for axis in range(MAX_AXES - 1, -1, -1):
                        row += rest % layout[0, axis] * layout[table + 1, axis]
                        rest //= layout[0, axis]
                    rows[place, table] = row
                used, first = used + 1, first + 1
        else:  # a full list, or else the lowest groups of one kind
            group = 0
            if lists[TOTALS, STACKED] > 0:
                lists[TOTALS, STACKED] -= 1
                group = lists[READY, lists[TOTALS, STACKED]]
            while used < WIDTH and group < GROUPS:
                place = lists[TOP, group]
                if lists[COUNT, group] == 0:
                    group += 1
                elif used > 0 and held[place, KIND] != held[lists[CHOSEN, 0], KIND]:
                    break
                else:
                    lists[TOP, group], lists[CHOSEN, used] = lists[NEXT, place], place
                    lists[COUNT, group] -= 1
                    used += 1
            lists[TOTALS, WAITING] -= used

        for lane in range(np.uintp(WIDTH)):  # spare lanes repeat the last candidate
            at = np.uintp(lists[CHOSEN, min(int(np.intp(lane)), used - 1)])
            for column in range(END_COLUMNS):
                start[column, lane] = starts[rows[at, 0], column]
                change[column, lane] = ends[rows[at, 1], column] - starts[rows[at, 0], column]
            for column in range(SETUP_COLUMNS):
                setup[column, lane] = setups[rows[at, 2], column]
            for column in range(extras.shape[1] * extras_vary):
                extra[column, lane] = extras[rows[at, 3], column]
            for row in range(out.shape[0] * (np.intp(lane) < used)):
                result[row, lane] = out[row, lists[CANDIDATE, at]]
            for i in range(HEAD):
                work[i, lane] = held[at, i]
            for node in range(int(held[at, NODES])):
                for i in range(RUN):
                    work[np.uintp(FIRST + node * STRIDE + i), lane] = held[
                        at, np.uintp(HEAD + node * RUN + i)
                    ]

        staying = True
        while staying:
            kernel((start, change, setup, extra, numbers, work, result))
            staying = False
            for lane in range(np.uintp(used)):
                staying |= work[KIND, lane] > 0 and work[NODES, lane] > MOST_NODES

        for lane in range(np.uintp(used)):
            at = np.uintp(lists[CHOSEN, lane])
            for row in range(out.shape[0]):
                out[row, lists[CANDIDATE, at]] = result[row, lane]
            if work[KIND, lane] == 0:
                lists[NEXT, at], lists[TOTALS, FREE] = lists[TOTALS, FREE], at
                continue
            for i in range(HEAD):
                held[at, i] = work[i, lane]
            for node in range(int(work[NODES, lane])):
                for i in range(RUN):
                    held[at, np.uintp(HEAD + node * RUN + i)] = work[
                        np.uintp(FIRST + node * STRIDE + i), lane
                    ]
            group = int(work[GROUP, lane])
            lists[NEXT, at], lists[TOP, group] = lists[TOP, group], at
            lists[COUNT, group] += 1
            lists[TOTALS, WAITING] += 1
            if lists[COUNT, group] % WIDTH == 0:
                lists[READY, lists[TOTALS, STACKED]] = group
                lists[TOTALS, STACKED] += 1
