"""What the lab tells of an offspring must be what the search did."""

import numpy as np
import pytest
from scipy import stats

import gestui
from gestui.runs.runner import Runner
from gestui.runs.spec import Setup
from gestui.solvers.budget import Budget
from gestui.solvers.lineage import Crossover, Elimination
from tests.helpers import WHOLE_BUDGET, solve

OPEN = ["pack-triplet-n060-01", "batch-sm-me-n050-01", "graph-dense-n030-01"]
OPEN += ["stock-materials-n024-01", "oven-families-n020-01"]
EVERY = [*OPEN, "machines-speeds-n020-01"]


def steps(name, algorithm, count=25, **values):
    """Yields the runner after each explained iteration, with the best solution before it."""
    spec = Setup.of(algorithm, WHOLE_BUDGET | values).spec(gestui.load(name), 1, Budget())
    runner = Runner(spec)
    while not runner.is_ready:
        runner.advance()
    for _ in range(count):
        runner.advance(explains=True)
        yield runner, runner.trial()[0]


def groups_of(group_of, chosen=None):
    numbers = np.unique(group_of) if chosen is None else chosen
    return {frozenset(np.flatnonzero(group_of == number).tolist()) for number in numbers}


def kept_counts(trial):
    parent = trial.lineage.parent
    return np.bincount(parent, ~trial.reinserted).astype(int)


@pytest.mark.parametrize("algorithm", ["ges", "gga3", "hgga", "gpso", "gsa"])
def test_taking_notes_does_not_change_a_run(algorithm):
    *_, (runner, _) = steps(OPEN[0], algorithm)
    plain = solve(OPEN[0], algorithm, iterations=25, params=WHOLE_BUDGET)
    assert runner.solution().groups == plain.groups
    assert runner.recorder.so_far()["fitness"].tolist() == plain.trace["fitness"].tolist()


@pytest.mark.parametrize("name", EVERY)
def test_taking_notes_does_not_change_a_modern_run(name):
    """An exchange that is refused was only planned. To show it must not reorder the groups."""
    values = {"mutation": "sparse", "replacement": True, "offspring": 1, "tolerance": 1.5}
    *_, (runner, _) = steps(name, "ges", 200, **values)
    plain = solve(name, "ges", iterations=200, params=WHOLE_BUDGET | values)
    assert runner.recorder.so_far()["fitness"].tolist() == plain.trace["fitness"].tolist()
    assert runner.solution().groups == plain.groups


@pytest.mark.parametrize("name", EVERY)
@pytest.mark.parametrize("values", [{}, {"mutation": "sparse"}, {"parents": 3, "alpha0": 2}])
def test_each_group_keeps_what_its_draw_gives(name, values):
    for _, trial in steps(name, "ges", **values):
        lineage = trial.lineage
        sizes = np.bincount(lineage.parent)
        drew = np.isfinite(lineage.draws[: len(sizes)])
        expected = np.floor((1 - lineage.draws[: len(sizes)]) * sizes)
        assert kept_counts(trial).tolist() == np.where(drew, expected, sizes).tolist()
        assert kept_counts(trial).tolist() == lineage.kept[: len(sizes)].tolist()


@pytest.mark.parametrize("name", EVERY)
def test_the_offspring_is_the_fittest_of_its_iteration(name):
    for runner, trial in steps(name, "ges"):
        fittest = runner.search.trial
        assert trial.group_of.tolist() == fittest.group_of.tolist()
        assert trial.reinserted.tolist() == fittest.reinserted.tolist()
        assert (trial.fitness, trial.verdict) == (fittest.fitness, fittest.verdict)


@pytest.mark.parametrize("mutation", ["full", "sparse"])
def test_the_draws_follow_the_beta_distribution_and_greedy_groups_keep_their_largest(mutation):
    values = {"offspring": 1, "adaptation": 1, "alpha0": 4, "mutation": mutation}
    sizes = gestui.load(OPEN[0]).sizes
    draws = []
    for _, trial in steps(OPEN[0], "ges", 80, **values):
        lineage = trial.lineage
        draws += lineage.draws[np.isfinite(lineage.draws)].tolist()
        for group in np.flatnonzero(lineage.is_greedy):
            members = lineage.parent == group
            kept = sizes[members & ~trial.reinserted]
            assert kept.min(initial=10**9) >= sizes[members & trial.reinserted].max()
    assert stats.kstest(draws, stats.beta(4, 6).cdf).pvalue > 0.01


@pytest.mark.parametrize("name", OPEN)
def test_a_crossover_injects_its_section_and_frees_the_rest_of_what_dissolved(name):
    crossed = [trial for _, trial in steps(name, "gga3") if isinstance(trial.lineage, Crossover)]
    assert len(crossed) > 15
    for trial in crossed:
        lineage = trial.lineage
        is_injected = np.isin(lineage.donor, lineage.section)
        is_freed = lineage.is_dissolved[lineage.parent] & ~is_injected
        assert trial.reinserted.tolist() == is_freed.tolist()
        for group in groups_of(lineage.donor, lineage.section):
            assert any(group <= whole for whole in groups_of(trial.group_of))


def test_a_crossover_that_mixes_its_parents_is_shown_before_a_copy():
    trials = [trial for _, trial in steps(OPEN[0], "gga3", 10)]
    assert all(groups_of(trial.group_of) != groups_of(trial.lineage.parent) for trial in trials)


@pytest.mark.parametrize(("algorithm", "values"), [("gsa", {}), ("gga3", {"crossovers": 0})])
def test_a_mutant_dissolves_whole_groups(algorithm, values):
    for _, trial in steps(OPEN[1], algorithm, **values):
        assert type(trial.lineage) is Elimination
        assert trial.lineage.is_dissolved.sum() >= 3
        is_freed = trial.lineage.is_dissolved[trial.lineage.parent]
        assert trial.reinserted.tolist() == is_freed.tolist()


@pytest.mark.parametrize("name", EVERY)
def test_a_particle_moves_by_its_velocity_which_its_guides_add_to(name):
    for _, trial in steps(name, "gpso", inertia=0):
        flight = trial.lineage
        sizes = np.bincount(flight.parent)
        assert flight.velocity == pytest.approx(flight.own_best.pull + flight.leader.pull)
        expected = np.floor((1 - flight.velocity[: len(sizes)]) * sizes)
        assert kept_counts(trial).tolist() == expected.tolist()
        for guide in (flight.own_best, flight.leader):
            for group in np.flatnonzero(sizes):
                is_there = groups_of(flight.parent, [group]) <= groups_of(guide.solution)
                assert is_there or guide.distance[group] > 0
