import json
from dataclasses import asdict
from itertools import product
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

from gestui.experiments.signed_rank import signed_rank_p
from gestui.experiments.verdict import judge
from gestui.reports import critical_difference
from gestui.reports.figures import style
from gestui.reports.figures.ranks import diagram


def test_the_tests_are_scipys_with_holms_correction():
    values = np.random.RandomState(2).normal([0, 0.5, 2], 1, (20, 3))
    verdict = judge("abc", values.tolist(), "instance")
    raw = [stats.wilcoxon(values[:, i], values[:, j]).pvalue for i, j in ((0, 1), (0, 2), (1, 2))]
    assert [pair.p_value for pair in verdict.pairs] == pytest.approx(raw)
    holm = np.minimum(1, np.maximum.accumulate(np.sort(raw) * [3, 2, 1]))
    assert sorted(pair.p_holm for pair in verdict.pairs) == pytest.approx(holm)
    assert verdict.friedman_p == pytest.approx(stats.friedmanchisquare(*values.T).pvalue)
    assert verdict.pairs[1].winner == "a"


def test_ties_get_the_exact_distribution():
    pair = judge("ab", [[48, 49]] * 12 + [[49, 48]] * 4, "instance").pairs[0]
    assert (pair.p_value, pair.winner) == (pytest.approx(stats.binomtest(4, 16).pvalue), None)
    for differences in ([1, 1, -1, 2, 2, 3, -2, 1, 1, 4], [1] * 280 + [-1] * 230):
        ranks = stats.rankdata(np.abs(differences)) * np.sign(differences)
        if len(ranks) > 20:
            assert signed_rank_p(ranks) == pytest.approx(stats.binomtest(230, 510).pvalue, rel=0.01)
        else:
            sums = np.abs(np.array(list(product((1, -1), repeat=len(ranks)))) @ ranks)
            assert signed_rank_p(ranks) == pytest.approx((sums >= abs(ranks.sum())).mean())


@pytest.mark.parametrize(("instances", "algorithms"), [(32, 2), (20, 3)])
def test_equal_algorithms_rarely_get_a_winner(instances, algorithms):
    """With differences of one bin, where the normal approximation exceeds its level."""
    random = np.random.RandomState(1)
    trials = 1500
    draws = random.randint(48, 50, (trials, instances, algorithms))
    verdicts = [judge("abc"[:algorithms], draw.tolist(), "instance") for draw in draws]
    assert 0 < sum(any(pair.winner for pair in v.pairs) for v in verdicts) <= 0.05 * trials
    unclear = [s for v in verdicts for s in v.sentences if s.startswith("No clear lead")]
    assert unclear and not any("effect" in sentence for sentence in unclear)


def test_the_critical_difference_diagram_joins_those_that_are_not_told_apart():
    samples = [[1 + n % 2, 2 - n % 2, 3 + n % 2, 4 - n % 2] for n in range(11)]
    verdict = judge(["a", "<b>", "c", "d"], samples, "instance")
    assert verdict.cliques() == [range(2), range(2, 4)]
    lines = critical_difference.as_text(verdict, 30)
    assert [(line[:8], line[-3:]) for line in lines[1:3]] == [
        ("<b> 1.55", "┘  "),
        ("c   3.45", "  ┐"),
    ]
    drawing = ElementTree.fromstring(
        style.as_bytes(diagram(verdict, {title: title for title in verdict.mean_ranks}), ".svg")
    )
    assert "<b> (1.55)" in drawing.itertext()
    assert sum(part.get("id", "").startswith("clique") for part in drawing.iter()) == 2


def test_wins_ties_losses_and_effect():
    pair = judge("ab", [[0, 1], [0, 2], [3, 0], [5, 5]], "seed").pairs[0]
    assert (pair.wins, pair.ties, pair.losses, pair.effect) == (2, 1, 1, 0)


@pytest.mark.parametrize(
    ("titles", "samples", "words"),
    [
        ("abc", [[1, 1, 1]] * 10, "All tied on 10 seeds"),
        ("ab", [[0.1 + 0.2, 0.3]] * 10, "All tied"),
        ("ab", [[1, 2]] * 5, "Too few samples"),
        ("ab", [[1, 2]] * 3 + [[1, 1]] * 9, "too few differences to test"),
        ("ab", [], "nothing to compare"),
        ("a", [[1]] * 9, "it takes two algorithms"),
    ],
)
def test_no_winner_and_no_nan_where_nothing_can_be_said(titles, samples, words):
    verdict = judge(titles, samples, "seed")
    assert words in " ".join(verdict.sentences)
    assert not any(pair.winner for pair in verdict.pairs)
    assert "nan" not in json.dumps(asdict(verdict)).lower()


def test_the_size_of_a_difference_has_students_interval():
    values = np.random.RandomState(3).normal([101, 100], 1, (15, 2))
    verdict = judge("ab", values.tolist(), "instance", difference_unit="%")
    low, high = stats.ttest_rel(values[:, 1], values[:, 0]).confidence_interval()
    assert verdict.pairs[0].interval == pytest.approx((low, high))
    assert f"(95% interval {-high:.2g}% to {-low:.2g}%)" in verdict.sentences[1]


def test_a_new_test_of_the_suggested_size_usually_finds_a_lead_that_is_as_it_looked():
    random = np.random.RandomState(1)
    leads = np.array([3, 2, 2, 1, 1, 0, 0, -1, -1, -2.5])
    needed = judge("ab", [[0, lead] for lead in leads], "instance").samples_needed
    tests = (judge("ab", [[0, d] for d in random.choice(leads, needed)], "x") for _ in range(100))
    assert 70 <= sum(test.pairs[0].winner == "a" for test in tests) <= 95


def test_nothing_is_suggested_once_there_is_a_winner_or_where_there_is_no_lead():
    assert judge("ab", [[1, 2]] * 9, "seed").samples_needed is None
    level = judge("ab", [[1, 2], [2, 1]] * 5, "seed")
    assert (level.samples_needed, "they look level" in level.sentences[-1]) == (None, True)


def test_ranks_and_means_that_disagree_are_said_to():
    samples = [[100, 101]] * 19 + [[167, 100]]
    headline, pair = judge(["A", "B"], samples, "instance", difference_unit="%").sentences
    assert headline == "A is the best by ranks over 20 instances, but not on average."
    assert "won 19, tied 0, lost 1; on average behind by 2.4% (95% interval -4.7% to 9.5%)" in pair
    assert pair.endswith("A wins more often, and B wins by more.")
