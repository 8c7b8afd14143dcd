import json
from dataclasses import asdict

import numpy as np
import pytest
from scipy import stats

from gestui.runs.experiments.verdict import judge


def test_the_tests_are_scipys_with_holms_correction():
    values = np.random.RandomState(2).normal([0, 0.5, 2], 1, (20, 3))
    verdict = judge("abc", values.tolist(), "instance")
    raw = [stats.wilcoxon(values[:, i], values[:, j]).pvalue for i, j in ((0, 1), (0, 2), (1, 2))]
    assert [pair.p_value for pair in verdict.pairs] == pytest.approx(raw)
    holm = np.minimum(1, np.maximum.accumulate(np.sort(raw) * [3, 2, 1]))
    assert sorted(pair.p_holm for pair in verdict.pairs) == pytest.approx(holm)
    assert verdict.friedman_p == pytest.approx(stats.friedmanchisquare(*values.T).pvalue)
    assert verdict.pairs[1].winner == "a"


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
