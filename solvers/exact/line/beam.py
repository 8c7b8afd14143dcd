"""Asks whether a line of one station fewer exists, by beams of growing width.

Stations are filled one after another, as in Hoffmann's heuristic and in Sewell and Jacobson's exact
method. A partial line is dropped if its other tasks cannot fit the stations that are left. A beam
that has dropped nothing else has tried every line, and so is a proof.
"""

from itertools import count, permutations

import numpy as np
from numpy.typing import NDArray

from gestui.instances.division import divide_up
from gestui.instances.model import Instance
from gestui.solvers.core.rule_tables import new_lists, topological_order
from gestui.solvers.effort import Steps, Work
from gestui.solvers.exact.line.loads import Children, Line, list_loads
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import Flags, Floats, Ints, indices, record
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.packing import Packing
from gestui.solvers.problems.ruled import Ruled

MOST_TASKS = 3000
MOST_FOES = 1_000_000
MOST_CELLS = 100_000_000  # of the children of one beam
WIDENING = 1.5  # from one pair of beams to the next
FEWEST_CHILDREN = 8
MOST_CHILDREN = 256
NODES_PER_CHILD = 100
NODES_PER_STEP = 100_000
LARGE_FIRST = 0.2  # the most by which a task's merit grows with its time
FOLLOWERS_FIRST = 0.1  # and with the time of all that must come after it
EFFORT_PER_NODE = 2.5e-5
EFFORT_PER_CALL = 0.1
EFFORT_PER_CELL = 3e-6
History = list[tuple[NDArray[np.uint8], Ints]]


def supports(problem: Problem[Instance]) -> bool:
    if not (isinstance(problem, Ruled) and problem.plain.has_rules_of(Packing)):
        return False
    rules = problem.instance.rules
    foes = sum(len(members) ** 2 for members in rules.apart)
    return bool(rules.after) and problem.size <= MOST_TASKS and foes <= MOST_FOES


def balance(incumbent: Incumbent) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Ruled)
    ends = [_End(problem, is_backward) for is_backward in (False, True)]
    incumbent.prove(ends[0].bound_beside(ends[1]))
    yield EFFORT_PER_CELL * problem.size**2
    random = incumbent.generator("line")
    width = 1.0
    for turn in count():
        before = incumbent.objective
        yield from ends[turn % 2].beam(incumbent, round(width), random)
        if incumbent.is_solved:
            return
        if turn % 2 and incumbent.objective == before:
            width = min(WIDENING * width, MOST_CELLS / (problem.size * MOST_CHILDREN))


class _End:
    """The line as it is seen from one of its ends."""

    def __init__(self, problem: Ruled, is_backward: bool) -> None:
        assert isinstance(problem.plain, Packing)
        self.is_backward = is_backward
        self.times, self.cycle = problem.plain.padded()
        if problem.instance.start_plan:  # a locked station takes nothing more
            self.times[problem.instance.start_plan.is_locked[problem.order]] = self.cycle
        self.earlier, self.later = problem.links[::-1] if is_backward else problem.links
        item_at = problem.in_input_order(np.arange(problem.size))
        sets = (item_at[list(members)].tolist() for members in problem.instance.rules.apart)
        foes = [pair for members in sets for pair in permutations(members, 2)]
        self.foes = np.array(foes, np.int64).reshape(-1, 2)
        self.tail = self._tails()
        self.sixths = np.column_stack(
            [_halves(self.times, self.cycle), _thirds(self.times, self.cycle)]
        )

    def _tails(self) -> Ints:
        """Each task's time, with that of all that must come after it."""
        tasks = len(self.times)
        later = new_lists(self.earlier, self.later, tasks)
        follows = np.eye(tasks, dtype=np.bool_)
        for task in topological_order(later, np.arange(tasks))[::-1]:
            followers = later.entries[later.start[task] : later.start[task + 1]]
            follows[task] |= follows[followers].any(axis=0)
        return np.array([self.times[row].sum() for row in follows])

    def bound_beside(self, other: "_End") -> int:
        """A task's station is the last of those up to it, and the first of those from it on."""
        through = divide_up(self.tail, self.cycle) + divide_up(other.tail, self.cycle) - 1
        return int(max(through.max(), divide_up(self.sixths.sum(axis=0), 6).max()))

    def beam(self, incumbent: Incumbent, width: int, random: np.random.RandomState) -> Steps:
        stations = incumbent.objective - 1
        share = self.times / self.cycle
        merit = share * (1 + random.uniform(0, LARGE_FIRST) * share)
        merit *= 1 + random.uniform(0, FOLLOWERS_FIRST) * self.tail / max(1, self.tail.max())
        order = np.lexsort((-self.tail, -merit))
        line = self._line(order, merit)
        tail = self.tail[order]
        sixths = self.sixths[order]

        lines = np.zeros((1, len(order)), np.bool_)
        history: History = []  # by station: the lines in bits, and their parents
        for left in range(stations - 1, -1, -1):
            least_loads = _sums(~lines, line.times) - left * self.cycle
            lines, parents = yield from _extended(line, lines, least_loads, width)
            has_time = np.asarray(lines[:, tail > left * self.cycle].all(axis=1))
            has_time &= (_sums(~lines, sixths) <= 6 * left).all(axis=1)
            best = _best_distinct(lines, line.merit, has_time)
            line.state["is_cut"] |= len(best) > width
            effort = EFFORT_PER_CALL + EFFORT_PER_CELL * lines.size
            lines = lines[best[:width]]
            history.append((np.packbits(lines, axis=1), parents[best[:width]]))
            yield effort
            if not len(lines) or incumbent.objective <= stations:
                break
            if lines.all(axis=1).any():
                station_of = np.empty(len(order), np.int64)
                station_of[order] = _stations(history, int(lines.all(axis=1).argmax()), len(order))
                incumbent.offer(station_of.max() - station_of if self.is_backward else station_of)
                return
        if not len(lines) and not line.state["is_cut"][0]:
            incumbent.prove(stations + 1)

    def _line(self, order: Ints, merit: Floats) -> Line:
        tasks = len(order)
        number = np.argsort(order)
        return Line(
            cycle=self.cycle,
            times=self.times[order],
            merit=merit[order],
            later=new_lists(number[self.earlier], number[self.later], tasks),
            foes=new_lists(number[self.foes[:, 0]], number[self.foes[:, 1]], tasks),
            earlier_count=np.bincount(number[self.later], minlength=tasks).astype(np.int32),
            waiting=indices(tasks),
            blocked=indices(tasks),
            free=indices(tasks),
            chosen=indices(tasks),
            free_before=indices(tasks),
            state=record(is_cut=np.bool_),
        )


def _extended(line: Line, lines: Flags, least_loads: Ints, width: int) -> Work[tuple[Flags, Ints]]:
    """The lines with one station more, and the parent of each. Few lines get more children each."""
    each = min(MOST_CHILDREN, FEWEST_CHILDREN * max(1, width // len(lines)))
    most_nodes = len(line.times) + NODES_PER_CHILD * max(
        each, FEWEST_CHILDREN * width // len(lines)
    )
    done = np.zeros((len(lines), each, len(line.times)), np.bool_)
    merit = np.full((len(lines), each), -1.0)
    at_once = max(1, NODES_PER_STEP // most_nodes)
    for first in range(0, len(lines), at_once):
        some = slice(first, first + at_once)
        found = Children(done[some], merit[some])
        nodes = list_loads(line, lines[some], least_loads[some], most_nodes, found)
        yield EFFORT_PER_CALL + EFFORT_PER_NODE * nodes
    return done[merit >= 0], np.nonzero(merit >= 0)[0]


def _sums(lines: Flags, values: Ints | Floats) -> Ints:
    """A matrix product would be shorter, but NumPy spreads those over every core."""
    return np.einsum("lt,t...->l...", lines, values)


def _best_distinct(lines: Flags, merit: Floats, is_wanted: Flags) -> Ints:
    wanted = np.flatnonzero(is_wanted)
    bits = np.packbits(lines[wanted], axis=1)
    _, firsts = np.unique(bits.view(f"V{bits.shape[1]}").ravel(), return_index=True)
    distinct = wanted[firsts]
    return distinct[np.argsort(-_sums(lines[distinct], merit), kind="stable")]


def _stations(history: History, line: int, tasks: int) -> Ints:
    """Each task's station, in that line of the last beam."""
    station_of = np.full(tasks, len(history))
    for bits, parents in reversed(history):
        station_of -= np.unpackbits(bits[line], count=tasks)
        line = parents[line]
    return station_of


def _halves(times: Ints, cycle: int) -> Ints:
    """The sixths of a station that each task needs at least. No two above a half share one."""
    return np.select([2 * times > cycle, 2 * times == cycle], [6, 3], 0)


def _thirds(times: Ints, cycle: int) -> Ints:
    thirds = 3 * times
    cases = [thirds > 2 * cycle, thirds == 2 * cycle, thirds > cycle, thirds == cycle]
    return np.select(cases, [6, 4, 3, 2], 0)
