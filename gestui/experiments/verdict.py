"""Paired tests between algorithms, and what they mean in plain words. Lower values are better."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from gestui.experiments.estimates import MOST_SAMPLES, mean_with_interval, samples_needed
from gestui.experiments.fairness import Caveat
from gestui.experiments.signed_rank import signed_rank_p
from gestui.runs.text import counted, number
from gestui.solvers.kernels.arrays import Floats

LEVEL = 0.05
EFFECT_WORDS = ((0.5, "large"), (0.3, "medium"), (0.0, "small"))
FEWEST_DIFFERENCES = 6  # with five, even a clean sweep has p = 0.0625


@dataclass
class Pair:
    first: str
    second: str
    wins: int
    ties: int
    losses: int
    effect: float = 0.0
    """The matched-pairs rank-biserial correlation: 1 if the first always wins."""
    p_value: float | None = None
    p_holm: float | None = None
    winner: str | None = None
    difference: float = 0.0
    """By how much the first is lower on average, in the verdict's `difference_unit`."""
    interval: tuple[float, float] | None = None
    """The 95% confidence interval of that."""
    samples_needed: int | None = None
    """Where there is no winner: the size of a new test that would probably find one."""

    @property
    def means_disagree(self) -> bool:
        """Whether the one that is ahead by ranks has the worse mean."""
        return self.effect * self.difference < 0


@dataclass
class Verdict:
    unit: str
    samples: int
    pairs: list[Pair] = field(default_factory=list)
    mean_ranks: dict[str, float] = field(default_factory=dict)
    friedman_p: float | None = None
    sentences: list[str] = field(default_factory=list)
    difference_unit: str = ""
    """`%` of each instance's best value; or nothing, for the objective's own unit."""
    samples_needed: int | None = None
    """The size of a new test that would probably settle the first place, if that is open."""

    def ranking(self) -> list[str]:
        """The algorithms, best mean rank first."""
        return sorted(self.mean_ranks, key=self.mean_ranks.__getitem__)

    def cliques(self) -> list[range]:
        """The longest stretches of the ranking in which no algorithm is shown to beat another."""
        ranking = self.ranking()
        found = list[range]()
        apart = {frozenset((pair.first, pair.second)) for pair in self.pairs if pair.winner}
        end = 0
        for start in range(len(ranking)):
            last_end = end
            end = max(end, start + 1)
            while end < len(ranking) and not any(
                frozenset((title, ranking[end])) in apart for title in ranking[start:end]
            ):
                end += 1
            if end > last_end and end - start > 1:
                found.append(range(start, end))
        return found


def judge(
    titles: Sequence[str],
    samples: Sequence[Sequence[float]],
    unit: str,
    caveats: Sequence[Caveat] = (),
    difference_unit: str = "",
) -> Verdict:
    """`samples` holds a row for each unit and a column for each algorithm."""
    verdict = Verdict(unit, len(samples), difference_unit=difference_unit)
    if len(titles) < 2 or not samples:
        lacking = "it takes two algorithms" if samples else f"no {unit} is finished by all yet"
        verdict.sentences = [f"There is nothing to compare: {lacking}."]
        return verdict
    from scipy import stats

    exact = np.array(samples, np.float64)
    noise = 1e-12 * max(1.0, float(np.abs(exact).max()))
    values = np.rint(exact / noise)  # so that rounding breaks no tie
    level = LEVEL / math.comb(len(titles), 2)  # the strictest of Holm's
    for one, other in combinations(range(len(titles)), 2):
        pair = _test(titles[one], titles[other], values[:, other] - values[:, one], level)
        if pair.ties < len(samples):
            pair.difference, pair.interval = mean_with_interval(exact[:, other] - exact[:, one])
        verdict.pairs.append(pair)
    _correct_by_holm(verdict.pairs)
    verdict.mean_ranks = dict(zip(titles, stats.rankdata(values, axis=1).mean(axis=0).tolist()))
    all_tied = all(pair.ties == len(samples) for pair in verdict.pairs)
    if len(titles) > 2 and len(samples) >= FEWEST_DIFFERENCES and not all_tied:
        verdict.friedman_p = float(stats.friedmanchisquare(*values.T).pvalue)
    verdict.samples_needed = _needed_for_first_place(verdict)
    headline, *details = _in_words(verdict, all_tied)
    headline = headline.removesuffix(".") + "".join(caveat.clause for caveat in caveats) + "."
    verdict.sentences = [headline, *(caveat.sentence for caveat in caveats), *details]
    return verdict


def _test(first: str, second: str, lead: Floats, level: float) -> Pair:
    from scipy import stats

    differences = lead[lead != 0]
    wins = int((differences > 0).sum())
    pair = Pair(first, second, wins, len(lead) - len(differences), len(differences) - wins)
    if len(differences):
        sizes = np.sort(np.abs(differences))
        # Equal differences of rounded values may be one unit apart.
        classes = np.cumsum(np.diff(sizes, prepend=-np.inf) > 2)
        differences = np.sign(differences) * classes[np.searchsorted(sizes, np.abs(differences))]
        ranks = stats.rankdata(np.abs(differences))
        pair.effect = float(ranks @ np.sign(differences) / ranks.sum())
        pair.samples_needed = samples_needed(ranks * np.sign(differences), len(lead), level)
        if len(differences) >= FEWEST_DIFFERENCES:
            pair.p_value = signed_rank_p(ranks * np.sign(differences))
    return pair


def _correct_by_holm(pairs: list[Pair]) -> None:
    """Pairs that could not be tested count towards the family all the same."""
    tested = sorted((p for p in pairs if p.p_value is not None), key=lambda p: p.p_value or 0.0)
    adjusted = 0.0
    for place, pair in enumerate(tested):
        adjusted = pair.p_holm = min(
            1.0, max(adjusted, (len(pairs) - place) * (pair.p_value or 0.0))
        )
        if adjusted < LEVEL:
            pair.winner = pair.first if pair.effect > 0 else pair.second
            pair.samples_needed = None


def _open_pairs(verdict: Verdict) -> list[Pair]:
    """Those of the leader that differ somewhere, and have no winner."""
    leader = verdict.ranking()[0]
    pairs = [pair for pair in verdict.pairs if leader in (pair.first, pair.second)]
    return [pair for pair in pairs if not pair.winner and pair.ties < verdict.samples]


def _needed_for_first_place(verdict: Verdict) -> int | None:
    return max(filter(None, (pair.samples_needed for pair in _open_pairs(verdict))), default=None)


def _in_words(verdict: Verdict, all_tied: bool) -> list[str]:
    units = counted(verdict.samples, verdict.unit)
    if all_tied:
        return [f"All tied on {units}: the algorithms found equal values, so none is ahead."]
    rivals = len(verdict.mean_ranks) - 1
    winners = [pair.winner for pair in verdict.pairs if pair.winner]
    best = [title for title in verdict.mean_ranks if winners.count(title) == rivals]
    if verdict.samples < FEWEST_DIFFERENCES:
        headline = f"Too few samples to name a winner: {units}, where the test needs at least 6."
    elif best:
        headline = f"{best[0]} is the best over {units}."
        if any(pair.means_disagree for pair in verdict.pairs if pair.winner == best[0]):
            headline = f"{best[0]} is the best by ranks over {units}, but not on average."
    else:
        headline = f"No algorithm is shown to beat all the others over {units}."
    sentences = [headline, *(_pair_in_words(pair, verdict) for pair in verdict.pairs)]
    if rivals > 1:
        ranked = sorted(verdict.mean_ranks.items(), key=lambda entry: entry[1])
        ranks = ", ".join(f"{title} {rank:.2f}" for title, rank in ranked)
        test = "" if verdict.friedman_p is None else f" (Friedman {p_text(verdict.friedman_p)})"
        sentences.append(f"Mean ranks, lower is better: {ranks}{test}.")
    return [*sentences, *_what_next(verdict)]


def _what_next(verdict: Verdict) -> list[str]:
    sentences = []
    for pair in _open_pairs(verdict):
        both = f"{pair.first} against {pair.second}"
        if pair.samples_needed:
            needed = counted(pair.samples_needed, verdict.unit)
            sentences.append(f"About {needed} would settle {both}, if the lead is as it looks.")
        elif verdict.samples >= FEWEST_DIFFERENCES:
            most = counted(MOST_SAMPLES, verdict.unit)
            sentences.append(f"Even {most} might not settle {both}: they look level.")
    if verdict.samples_needed:
        sentences.append(
            f"Use fresh {verdict.unit}s, as a new test. Adding to these until p is small would "
            "make false winners."
        )
    return sentences


def _pair_in_words(pair: Pair, verdict: Verdict) -> str:
    first = pair.first
    second = pair.second
    wins = pair.wins
    losses = pair.losses
    if pair.effect < 0:
        first, second, wins, losses = second, first, losses, wins
    if not wins + losses:
        return f"{first} and {second} tie on every {verdict.unit}."
    score = f"won {wins}, tied {pair.ties}, lost {losses}; {_size_in_words(pair, verdict)}"
    if pair.p_holm is None:
        return f"{first} against {second}: {score}; too few differences to test."
    test = f"Wilcoxon {p_text(pair.p_holm)} after Holm's correction"
    if not pair.winner:  # an effect that may be chance has no size worth naming
        return f"No clear lead of {first} over {second}: {score}; {test}."
    size = abs(pair.effect)
    word = next(word for least, word in EFFECT_WORDS if size >= least)
    effect = f"{word} effect {size:.2f}"
    if pair.means_disagree:
        return (
            f"{first} beats {second} by ranks: {score}; {effect}; {test}. Ranks and means "
            f"disagree: {first} wins more often, and {second} wins by more."
        )
    return f"{first} beats {second}: {score}; {effect}; {test}."


def _size_in_words(pair: Pair, verdict: Verdict) -> str:
    """From the side of the one that the sentence names first."""
    sign = -1 if pair.effect < 0 else 1
    standing = "ahead"
    if sign * pair.difference < 0:
        standing = "on average behind"
        sign = -sign

    def text(lead: float) -> str:
        rounded = float(f"{sign * lead:.2g}")
        return number(rounded, decimals=12) + verdict.difference_unit

    words = f"{standing} by {text(pair.difference)}"
    if pair.interval is None:
        return words
    low, high = pair.interval[::sign]
    return f"{words} (95% interval {text(low)} to {text(high)})"


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
