"""Results as the API hands them out. They add writing files to those of the layers below."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any
from warnings import warn

from gestui.experiments import comparison
from gestui.experiments.curves import Curves
from gestui.experiments.tuning import outcome
from gestui.instances.errors import unknown
from gestui.reports import exports, records, solutions
from gestui.runs import result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(result.Result):
    """What one run found.

    Attributes:
        objective, lower_bound: Bins, price, makespan or colours, in the user's units. For a
            problem of your own, the bound may be your claim, or None.
        optimal: Whether the objective equals a bound that this run computed.
        groups: Lists of zero-based positions in the instance.
        stock: The length of each group's bar, or None if the instance has no stock.
        locked: The positions in `groups` of those that were locked. `optimal` and `lower_bound`
            then hold given those.
        left_out: The positions of oversize items that were skipped.
        skipped_rows: The rows of the file that `skip_rows` left out, with their lines.
        doubts: Sentences on where the file may have been read wrongly, with options to mend that.
        iterations, evaluations, seconds, cpu_seconds: The effort.
        stop_reason, interpreted: How it ended, and whether that was before it was compiled.
        instance, problem, algorithm, params, seed: What was run.
        run: Its number in the store, or None.
        trace: Its course; `trace["objective"]` is an array with a value for each kept iteration.
    """

    @classmethod
    def of(cls, plain: result.Result) -> "Result":
        return cls(**{field.name: getattr(plain, field.name) for field in fields(plain)})

    def export(
        self,
        path: str | PathLike[str],
        what: str = "solution",
        overwrite: bool = False,
        min_offcut: str | float | None = None,
    ) -> None:
        """Write the run to a file, whose extension picks the format.

        Args:
            path: The file to write.
            what: `solution`, as .csv, .json or .txt, or as a plan to hand out in .html or
                .xlsx; `trace`, as .csv or .jsonl; or `offcuts`, as a .csv file of stock. A name
                that ends in .pdf, .svg or .png gets the `chart`.
            overwrite: Whether a file that exists may be replaced.
            min_offcut: The shortest offcut to list.

        Raises:
            InputError: The format is unknown, or the file exists or cannot be written.
        """
        if what == "solution" and exports.is_figure(Path(path)):
            what = "chart"
        _warn_of(exports.export_runs([self], Path(path), what, overwrite, min_offcut))

    def figure(self) -> "Figure":
        """The chart of its fitness, α and success rate, as a Matplotlib figure."""
        from gestui.reports.figures.of_runs import chart

        return chart([self])

    def to_frame(self, what: str = "trace") -> Any:
        """A pandas data frame with the columns of the CSV export. It needs pandas.

        Args:
            what: `trace`, with a row an iteration; or `solution`, with a row an item.
        """
        rows = {"trace": records.trace_records([self]), "solution": solutions.item_records(self)}
        return _frame(rows, what)

    def _repr_html_(self) -> str:
        from gestui.reports.html import run_summary

        return run_summary(self)


class Comparison(comparison.Comparison):
    """An experiment's results. In a notebook it shows its table, its verdict and a chart."""

    def __repr__(self) -> str:
        return f"<Comparison {self.number} of {self.titles}: {self.judgement().sentences[0]}>"

    def _repr_html_(self) -> str:
        from gestui.reports.html import comparison_summary

        return comparison_summary(self)

    def figure(self, name: str = "gap") -> "Figure":
        """One figure of the report, as a Matplotlib figure. docs/experiments.md lists the names."""
        from gestui.reports.figures.of_experiments import draw

        return draw(Curves(self), name)

    def to_frame(self, what: str = "results") -> Any:
        """A pandas data frame. It needs pandas.

        Args:
            what: `results`, with a row a run; `table`, as `table` gives it; or `trace`.
        """
        results = (self.store.result(row.id) for row in self.finished_rows())
        traces = records.trace_records(results)
        return _frame({"results": self.records(), "table": self.table(), "trace": traces}, what)

    def results(self) -> list[Result]:
        """Every finished run, with its solution and trace."""
        return [Result.of(self.store.result(row.id)) for row in self.finished_rows()]

    def export(
        self,
        path: str | PathLike[str],
        what: str = "results",
        overwrite: bool = False,
        by: str | None = None,
        measure: str = "mean",
    ) -> None:
        """Write the experiment to a file, whose extension picks the format.

        Args:
            path: The file to write.
            what: `results`, as .csv, .jsonl, .md, .tex or .html; or `trace`, as .csv, .jsonl, or
                .zip for IOHanalyzer; or the name of a figure, as .pdf, .svg or .png. With such an
                extension and no name, it is `gap`.
            overwrite: Whether a file that exists may be replaced.
            by: As for `table`.
            measure: What the cells of a table show, as for `--measure`.

        Raises:
            InputError: The format is unknown, or the file exists or cannot be written.
        """
        if what == "results" and exports.is_figure(Path(path)):
            what = "gap"
        _warn_of(exports.export_comparison(self, Path(path), what, overwrite, by, measure))


class Tuning(outcome.Tuning):
    __doc__ = outcome.Tuning.__doc__

    def figure(self) -> "Figure":
        """Its trials' scores, as a Matplotlib figure."""
        from gestui.reports.figures.of_tunings import trials

        return trials(self)

    def export(self, path: str | PathLike[str], overwrite: bool = False) -> None:
        """Write a row for each trial, as .csv or .jsonl; or their figure, as .pdf, .svg or .png."""
        _warn_of(exports.export_tuning(self, Path(path), overwrite))


def _warn_of(notice: str) -> None:
    if notice:
        warn(notice, stacklevel=3)


def _frame(rows: Mapping[str, Iterable[records.Record]], what: str) -> Any:
    if what not in rows:
        raise unknown("data frame", what, rows)
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame needs pandas. Install it with: pip install pandas") from None
    return pandas.DataFrame(list(rows[what]))
