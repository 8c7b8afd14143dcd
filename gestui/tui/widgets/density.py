"""The distribution from which GES draws how much of each group to let go."""

import numpy as np
from rich.text import Text
from textual.widget import Widget

from gestui.solvers.algorithms.ges.parameters import GesParameters
from gestui.solvers.operators.variation import DISTRIBUTIONS, cumulative
from gestui.tui.appearance import appearance_of
from gestui.tui.raster import columns_of

OWN = "a piece of the user's"  # whose distribution is not known


class Density(Widget):
    law: tuple[str, float, float] | None = None

    def show(self, parameters: GesParameters, alpha: float) -> None:
        name = OWN if "share" in parameters.own_pieces else parameters.distribution
        law = name, float(f"{alpha:.3g}"), parameters.beta
        if law != self.law:
            self.law = law
            self.refresh()

    def render(self) -> Text:
        appearance = appearance_of(self)
        width, height = self.size
        if self.law is None or width < 4 or height < 2:
            return Text()
        name, alpha, beta = self.law
        if name == OWN:
            words = (
                f"Your share draws, with α {alpha:g} and β {beta:g}. Step with n to see the draws."
            )
            return appearance.text(words, appearance.muted)
        inner = [
            cumulative(DISTRIBUTIONS.index(name), alpha, beta, k / width) for k in range(1, width)
        ]
        mass = np.diff([0.0, *inner, 1.0])
        rows = columns_of(mass, height - 1, appearance.ascii_only)
        law = f"{name.capitalize()[:5]}({alpha:g}, {beta:g})"
        ends = ("keeps all", "none") if width >= len(law) + 15 else ("0", "1")
        axis = ends[0] + law.center(width - len("".join(ends))) + ends[1]
        return Text.assemble(
            ("\n".join(rows), appearance.colour(0)), (f"\n{axis}", appearance.muted), no_wrap=True
        )
