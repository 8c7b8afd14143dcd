"""Tables and figures that go into a paper as they are."""

import csv
import shutil
import subprocess
from pathlib import Path

import matplotlib
import numpy as np
import pytest

import gestui
from gestui.experiments.curves import Curves
from gestui.experiments.verdict import judge
from gestui.reports.labels import short_labels
from gestui.reports.latex import latex
from gestui.reports.tables import Cell, Table
from tests.helpers import command, write

LONG = [f"ges dissimilarity={name} distribution=logit-normal" for name in ("jaccard", "dice")]
ODD = ["GES-γ", "Ω ϑ µ_λ & 100% #1 {x} $y$ ~^\\ <a|b>", "Ćwik ąę Straße 日本 Ж", "W" * 90]


def made_table(titles, rows, digits, name):
    random = np.random.RandomState(1)
    values = random.randint(10**digits // 2, 10**digits, (rows, len(titles))).tolist()
    body = [
        [Cell(f"{name}{n}"), Cell(str(row[0])), *(Cell(f"{v}.88 ± 888.88", True) for v in row)]
        for n, row in enumerate(values)
    ]
    foot = [[Cell("mean evaluations"), Cell(""), *[Cell("1,000,000")] * len(titles)]] * 4
    notes = ["; ".join(titles)] * 2
    table = Table(
        ["instance", "bound"], titles, body, foot, foot[:3], "Words. " * 30, notes, "p < 1"
    )
    return latex(table, judge(titles, values, "instance"), "tab:x")


def compiled(text):
    """The log of an article that holds it, with the packages that its first line names."""
    first = text.splitlines()[0]
    package = first.removeprefix("% ") if "usepackage" in first else ""
    write("t.tex", text)
    body = r"\begin{document}See Table~\ref{tab:x}.\input{t}\end{document}"
    write("a.tex", rf"\documentclass{{article}}{package}{body}")
    for _ in range(2):
        words = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a.tex"]
        done = subprocess.run(words, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-1500:]
    return done.stdout


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize(
    ("titles", "rows", "digits", "name"),
    [
        (["ges", "gga3"], 6, 2, "u120_0"),
        (["ges", "gga3", "gpso"], 22, 4, "batch-sm-la-n050-"),
        ([*LONG, *ODD], 240, 4, "batch-sm-la-n050-"),
        ([*LONG, *ODD], 9, 9, "[*MMMM_WWWW_" * 6),
        ([f"a{n}" for n in range(30)], 2, 3, "x"),
    ],
)
def test_the_latex_fits_the_page(titles, rows, digits, name):
    log = compiled(made_table(titles, rows, digits, name))
    faults = ("Overfull", "Float too large", "undefined", "Missing character")
    assert [fault for fault in faults if fault in log] == []


def test_the_latex_of_an_experiment_has_a_label_and_the_tests(capsys):
    words = ["compare", "pack-triplet-n060-*", "pack-triplet-n120-*", "-a", "bfd:label=GES-γ"]
    command(capsys, *words, "-a", "ges", "--seeds", 1, "--by", "class", "-o", "t.tex")
    text = Path("t.tex").read_text(encoding="ascii")
    assert r"\label{tab:experiment-1-mean-by-class}" in text
    assert r"GES-$\gamma$" in text
    assert text.count(r"\mbox{pack-triplet, n=") == 2
    assert r"\mbox{won/tied/lost} &  &  & 0/0/20 & -" in text
    assert r"\mbox{Wilcoxon p} &  &  & $<$0.001" in text


@pytest.mark.parametrize(
    ("titles", "labels"),
    [
        ([*LONG, "gga3"], ["ges jaccard", "ges dice", "gga3"]),
        (["ges beta=2", "ges beta=3"], ["ges beta=2", "ges beta=3"]),
        (["ges success_threshold=0.1", "ges success_threshold=0.2†"], ["ges 0.1", "ges 0.2†"]),
        (["x" * 20 + "a" + "x" * 20, "x" * 41], ["xxxxxx~xxxxxxxxxxx", "xxxxxx~xxxxxxxxxxx (2)"]),
    ],
)
def test_labels_are_shortened_to_what_differs(titles, labels):
    assert short_labels(titles, 18) == labels


@pytest.fixture
def comparison():
    return gestui.compare("batch-sm-la-n200-01", ["bfd:label=日本", "ges"], seeds=1, iterations=300)


def test_a_figure_saved_by_its_own_method_is_fit_to_print_under_any_settings(comparison):
    with matplotlib.rc_context({"axes.formatter.use_mathtext": True, "pdf.fonttype": 3}):
        figure = comparison.figure("target")
        with pytest.warns(UserWarning, match="missing from"):
            figure.savefig("a.pdf")
    assert b"/Type3" not in Path("a.pdf").read_bytes()
    assert "100" in [label.get_text() for label in figure.axes[0].get_yticklabels()]
    with pytest.warns(UserWarning, match="font lacks 日 and 本"):
        comparison.export("b.png")


def test_a_line_ends_where_its_run_did(comparison):
    lines = Curves(comparison).along("seconds")
    ends = [max(1e-4, result.trace["seconds"][-1]) for result in comparison.results()]
    assert [line.x[-1] for line in lines] == pytest.approx(ends)
    assert ends[0] < ends[1]
    assert comparison.figure("gap-time").axes[0].get_xlabel() == "seconds by the clock"


def test_a_tuning_writes_its_trials_and_reopens_with_its_report(capsys):
    words = [
        "tune",
        "pack-uniform-n030-0[12]",
        "--trials",
        3,
        "--evaluations",
        30,
        "--vary",
        "beta",
    ]
    tuned = command(capsys, *words, "--json", "-o", "t.csv", "-o", "t.svg").objects[0]
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert [float(row["beta"]) for row in rows] == [t["values"]["beta"] for t in tuned["trials"]]
    assert "the best so far" in Path("t.svg").read_text()
    assert "The best of 3 trials" in command(capsys, "compare", "--resume", tuned["experiment"]).out
