"""Figures, the columns of parameters, and what a notebook shows."""

import csv
from pathlib import Path
from statistics import fmean
from xml.etree import ElementTree

import pytest

import gestui
from gestui.reports.figures import OF_EXPERIMENTS
from tests.helpers import command

INSTANCES = ["batch-sm-la-n050-01", "batch-sm-la-n100-01", "batch-sm-la-n100-02"]
LABEL = r"_$\frac{<b>$ 漢"
STARTS = {".pdf": b"%PDF", ".svg": b"<?xml", ".png": b"\x89PNG"}


@pytest.fixture
def comparison(monkeypatch):
    monkeypatch.setattr("gestui.experiments.runner.LEAST_BOUND_SECONDS", 0)
    algorithms = ["ges:beta=2,6", {"name": "gga3", "label": LABEL}]
    return gestui.compare(INSTANCES, algorithms, seeds=2, evaluations=200)


def test_every_figure_keeps_a_users_label_as_text(comparison):
    for name in OF_EXPERIMENTS:
        comparison.export(f"{name}.svg", name)
        assert LABEL in "".join(ElementTree.parse(f"{name}.svg").getroot().itertext())


def test_figures_draw_the_tables_values_in_lines_that_differ_without_colour(comparison):
    table = comparison.to_frame("table")
    gaps = table.groupby("algorithm", sort=False).gap_percent.apply(list).tolist()
    lines = comparison.figure("gap").axes[0].lines
    assert [line.get_ydata()[-1] for line in lines] == pytest.approx(list(map(fmean, gaps)))
    assert len({line.get_linestyle() for line in lines}) == 3
    swept, rival = comparison.figure("sweep").axes[0].lines
    assert list(swept.get_xdata()) == [2, 6]
    assert [*swept.get_ydata(), rival.get_ydata()[0]] == pytest.approx(list(map(fmean, gaps)))
    by_size = comparison.figure("size-gap").axes[0].lines[0]
    assert list(by_size.get_xdata()) == [50, 100]
    assert list(by_size.get_ydata()) == pytest.approx([gaps[0][0], fmean(gaps[0][1:])])


def test_the_commands_write_each_format(comparison, capsys):
    resumed = ["compare", "--resume", 1]
    command(capsys, *resumed, "--figure", "ranks", "-o", "a.pdf", "-o", "a.png")
    command(capsys, "export", "1-2", "-o", "b.svg")
    command(capsys, "solve", INSTANCES[0], "-a", "bfd", "-o", "c.pdf")
    for file in map(Path, ["a.pdf", "a.png", "b.svg", "c.pdf"]):
        assert file.read_bytes().startswith(STARTS[file.suffix])
    assert "its own file" in command(capsys, *resumed, "--figure", "gap").err
    assert "Did you mean gap?" in command(capsys, *resumed, "--figure", "gab", "-o", "d.pdf").err


def test_a_sweep_needs_a_swept_parameter():
    with pytest.raises(gestui.InputError, match="no parameter is swept"):
        gestui.compare(INSTANCES[0], ["bfd"], seeds=1).export("sweep.pdf", "sweep")
    assert not Path("sweep.pdf").exists()


@pytest.mark.parametrize("what", ["results", "trace"])
def test_parameters_have_columns(comparison, what):
    comparison.export("out.csv", what)
    with Path("out.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    settings = {(row["beta"], row["elimination_rate"]) for row in rows}
    assert settings == {("2.0", ""), ("6.0", ""), ("", "0.5")}
    assert list(comparison.to_frame(what).columns) == list(rows[0])


def test_a_parameter_cannot_take_the_place_of_a_column():
    @gestui.algorithm("mine")
    def mine(instance, rng, value: int = 7):
        return gestui.parts.reinsert(instance)

    (run,) = gestui.compare(INSTANCES[0], ["mine"], seeds=1).to_dict()["runs"]
    assert (run["param_value"], run["value"]) == (7, run["objective"])


def test_a_notebook_shows_a_summary_and_a_chart(comparison):
    result = comparison.results()[2]
    for page in (comparison._repr_html_(), result._repr_html_()):
        assert "<img" in page and "&lt;b&gt;" in page and "<b>" not in page
    assert "Too few samples" in repr(comparison)
    assert sorted(result.to_frame("solution")["item"]) == list(range(50))
