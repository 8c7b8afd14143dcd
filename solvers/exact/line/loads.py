"""Lists the ways to fill the next station of a partial line, by a depth-first search.

Only full loads are listed, to which no free task could be added. Some best line has no others,
since moving a task to an earlier station that takes it never does harm.
"""

from typing import NamedTuple

from gestui.solvers.core.rules import Lists
from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import Flags, Floats, Ints, Record, at, copy


class Line(NamedTuple):
    """Tasks are numbered in the order in which they are tried."""

    cycle: int
    times: Ints
    merit: Floats  # of having a task done
    later: Lists
    foes: Lists
    earlier_count: Ints
    # Work space:
    waiting: Ints  # by task: its predecessors that are not done
    blocked: Ints  # by task: its foes in the load, and the task itself
    free: Ints  # the tasks with no predecessor left, in the order in which they became so
    chosen: Ints  # by depth: a place in `free`
    free_before: Ints  # by depth: the length of `free` before that choice
    state: Record


class Children(NamedTuple):
    """For each partial line, room for its best few loads."""

    done: Flags  # [line, child, task]
    merit: Floats  # [line, child]: of the load alone; below zero where there is none


@entry
def list_loads(line: Line, done: Flags, least_loads: Ints, most_nodes: int, found: Children) -> int:
    """Returns the nodes that it visited. `is_cut` is set if a load may have been missed."""
    nodes = 0
    for parent in range(len(least_loads)):
        free = _begin(line, done[parent])
        nodes += len(line.times) // 4
        nodes += _search(line, done[parent], free, least_loads[parent], most_nodes, found, parent)
    return nodes


@inline
def _begin(line: Line, done: Flags) -> int:
    tasks = len(line.times)
    copy(line.earlier_count, line.waiting, tasks)
    for task in range(tasks):
        line.blocked[task] = 0
        if done[task]:
            for link in range(line.later.start[task], line.later.start[task + 1]):
                line.waiting[at(line.later.entries[link])] -= 1
    free = 0
    for task in range(tasks):
        if not done[task] and not line.waiting[task]:
            line.free[free] = task
            free += 1
    return free


@inline
def _search(
    line: Line,
    done: Flags,
    free: int,
    least_load: int,
    most_nodes: int,
    found: Children,
    parent: int,
) -> int:
    """A load's tasks ascend in `free`, so each load is met once."""
    depth = 0
    place = 0
    room = line.cycle
    merit = 0.0
    nodes = 0
    is_new = True
    while True:
        place = _next_that_fits(line, place, free, room)
        if place < free and nodes < most_nodes:
            task = line.free[at(place)]
            line.chosen[depth] = place
            line.free_before[depth] = free
            depth += 1
            room -= line.times[at(task)]
            merit += line.merit[at(task)]
            free = _take(line, task, free, 1)
            place += 1
            nodes += 1
            is_new = True
            continue
        is_enough = is_new and line.cycle - room >= least_load
        if place < free:
            line.state[0]["is_cut"] = True
        elif is_enough and _next_that_fits(line, 0, free, room) == free:
            _note(line, done, depth, merit, found.done[parent], found.merit[parent])
        if depth == 0:
            return nodes
        depth -= 1
        place = line.chosen[depth]
        task = line.free[at(place)]
        _take(line, task, free, -1)
        free = line.free_before[depth]
        room += line.times[at(task)]
        merit -= line.merit[at(task)]
        place += 1
        is_new = False


@inline
def _next_that_fits(line: Line, place: int, free: int, room: int) -> int:
    while place < free:
        task = at(line.free[at(place)])
        if line.times[task] <= room and not line.blocked[task]:
            break
        place += 1
    return place


@inline
def _take(line: Line, task: int, free: int, sign: int) -> int:
    """Add the task to the load (1) or take it back (-1). Returns the new length of `free`."""
    line.blocked[at(task)] += sign
    for link in range(line.foes.start[at(task)], line.foes.start[at(task + 1)]):
        line.blocked[at(line.foes.entries[link])] += sign
    for link in range(line.later.start[at(task)], line.later.start[at(task + 1)]):
        follower = at(line.later.entries[link])
        line.waiting[follower] -= sign
        if sign > 0 and not line.waiting[follower]:
            line.free[at(free)] = follower
            free += 1
    return free


@inline
def _note(
    line: Line, done: Flags, depth: int, merit: float, children: Flags, merits: Floats
) -> None:
    """It takes the place of the child of least merit."""
    worst = 0
    for child in range(len(merits)):
        if merits[child] < merits[worst]:
            worst = child
    if merits[worst] >= 0:
        line.state[0]["is_cut"] = True
    merit = max(0.0, merit)
    if merit > merits[worst]:
        merits[worst] = merit
        copy(done, children[worst], len(done))
        for level in range(depth):
            children[worst, line.free[at(line.chosen[level])]] = True
