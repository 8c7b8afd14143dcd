"""What a plan comes to: its price, what to buy, and what is in doubt or was left out."""

import textwrap
from typing import NamedTuple

from rich.text import Text
from textual.widget import Widget

from gestui.plans.plan import Plan
from gestui.reports.solutions import job_text, left_out_texts, outcome_text
from gestui.runs.text import printable
from gestui.tui.appearance import appearance_of

MOST_LINES = {False: 6, True: 12}  # by whether the screen is tall
TALL = 36


class Paragraph(NamedTuple):
    text: str
    kind: str = ""  # lead, warning, or none


def paragraphs_of(plan: Plan) -> list[Paragraph]:
    result = plan.result
    outcome = outcome_text(result, plan.layout)
    paragraphs = [Paragraph(outcome[:1].upper() + outcome[1:], "lead")]
    if purchases := plan.layout.purchases():
        paragraphs.append(Paragraph(f"Get {'; '.join(purchases)}."))
    if findings := "; ".join(plan.layout.findings()):
        paragraphs.append(Paragraph(f"{findings[:1].upper()}{findings[1:]}."))
    warnings = [f"In doubt: {doubt}" for doubt in result.doubts]
    if too_large := left_out_texts(result):
        warnings.append(f"Left out as too large: {', '.join(too_large)}.")
    if result.skipped_rows:
        warnings.append(f"Left out as skipped: {'; '.join(result.skipped_rows[:1000])}.")
    return paragraphs + [Paragraph(printable(warning), "warning") for warning in warnings]


def details_of(plan: Plan) -> str:
    instance = plan.result.instance
    texts = [paragraph.text for paragraph in paragraphs_of(plan)]
    texts.append(f"The job: {job_text(instance)}.")
    if instance.columns_used:
        texts.append(f"Read with {instance.columns_used}.")
    return "\n\n".join([*texts, *instance.notices])


class PlanAnswer(Widget):
    DEFAULT_CLASSES = "panel"

    def __init__(self) -> None:
        super().__init__()
        self._paragraphs: list[Paragraph] = []
        self._lines: list[Paragraph] = []

    def show(self, title: str, paragraphs: list[Paragraph]) -> None:
        self.border_title = appearance_of(self).text(title)
        self._paragraphs = paragraphs
        self.on_resize()

    def on_resize(self) -> None:
        """Each paragraph gets its first line before any gets a second."""
        most = MOST_LINES[self.screen.size.height >= TALL]
        width = max(20, self.screen.size.width - 4)
        wrapped = [textwrap.wrap(p.text[: most * width], width) for p in self._paragraphs]
        ranks = sorted((n, place) for place, lines in enumerate(wrapped) for n in range(len(lines)))
        shown = set(ranks[:most])
        self._lines = []
        for number, place in sorted(shown, key=lambda rank: rank[::-1]):
            text = wrapped[place][number]
            if (number + 1, place) in ranks[most:]:
                text = f"{text[: width - 4]} ..."
            self._lines.append(Paragraph(text, self._paragraphs[place].kind))
        self.border_subtitle = "i shows all" if len(ranks) > most else ""
        self.styles.height = len(self._lines) + 2
        self.refresh()

    def render(self) -> Text:
        appearance = appearance_of(self)
        styles = {"lead": "bold", "warning": appearance.colour(1), "": ""}
        lines = (appearance.text(line.text, styles[line.kind]) for line in self._lines)
        return Text("\n", no_wrap=True).join(lines)
