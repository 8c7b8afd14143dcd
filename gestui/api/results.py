"""Results as the API hands them out. They add writing files to those of the layers below."""

from dataclasses import fields
from os import PathLike
from pathlib import Path

from gestui.experiments import comparison
from gestui.reports import exports
from gestui.runs import result


class Result(result.Result):
    """What one run found.

    Attributes:
        objective, lower_bound: Bins, price, makespan or colours, in the user's units. For a
            problem of your own, the bound may be your claim, or None.
        optimal: Whether the objective equals a bound that this run computed.
        groups: Lists of zero-based positions in the instance.
        stock: The length of each group's bar, or None if the instance has no stock.
        left_out: The positions of oversize items that were skipped.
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
            what: `solution`, as .csv, .json or .txt, or for packing as a cut plan in .html or
                .xlsx; `trace`, as .csv or .jsonl; or `offcuts`, as a .csv file of stock.
            overwrite: Whether a file that exists may be replaced.
            min_offcut: The shortest offcut to list.

        Raises:
            InputError: The format is unknown, or the file exists or cannot be written.
        """
        exports.export_runs([self], Path(path), what, overwrite, min_offcut)


class Comparison(comparison.Comparison):
    """An experiment's results: see `table`, `verdict`, `results`, `to_dict` and `export`."""

    def results(self) -> list[Result]:
        """Every finished run, with its solution and trace."""
        return [Result.of(self.store.result(row.id)) for row in self.finished_rows()]

    def export(
        self, path: str | PathLike[str], what: str = "results", overwrite: bool = False
    ) -> None:
        """Write the experiment to a file, whose extension picks the format.

        Args:
            path: The file to write.
            what: `results`, as .csv, .jsonl, .md, .tex or .html; or `trace`, as .csv, .jsonl, or
                .zip for IOHanalyzer.
            overwrite: Whether a file that exists may be replaced.

        Raises:
            InputError: The format is unknown, or the file exists or cannot be written.
        """
        exports.export_comparison(self, Path(path), what, overwrite)
