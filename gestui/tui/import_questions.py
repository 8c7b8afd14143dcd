"""What is open about a file, as questions and answers in the user's words."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from gestui.instances.advice import advice_in
from gestui.instances.doubts import Doubt
from gestui.instances.errors import InputError, listed, quoted
from gestui.instances.options import NO_SIZE

# By the option of the likeliest answer.
_QUESTIONS = {
    "--size-column": "Which column is the size, such as the length to cut?",
    "--time-column": "Which column is the time that a job takes?",
    "--quantity-column": "Which column says how many are needed?",
    "--material-column": "Can items that differ so share a bar or a group?",
    "--name-column": "Which columns hold the people and their exams?",
    "--capacity": "How much does a bar or a bin hold?",
    "--unit": "In which unit are the numbers that have none?",
    "--decimal": "Which is the decimal mark?",
    "--sheet": "Which sheet holds the items?",
    "--table": "Which table holds the items?",
    "--format": "What does the file list?",
    "--header": "Which line holds the titles of the columns?",
    "--hidden-rows": "Do the hidden rows count?",
    "--separator": "What stands between the cells?",
}
# The {} stands for the option's value, or for the columns that it names.
_ANSWERS = {
    "--size-column": "The size is in {}",
    "--time-column": "The time is in {}",
    "--quantity-column": "The quantity is in {}",
    "--material-column": "No, keep apart what differs in {}",
    "--name-column": "The names are in {}",
    "--fill-down": "A blank in {} means the same as above",
    "--together": "{} says what goes together",
    "--apart": "{} says what is kept apart",
    "--after": "{} says what must come first",
    "--allowed": "{} says where a row may go",
    "--wishes": "People's wishes are in {}",
    "--capacity": "It holds {}",
    "--stock": "Cut from {}",
    "--machines": "Split the items over {} machines",
    "--max-items": "A group has {} seats",
    "--groups": "Form {} teams",
    "--limit": "No group may pass {}",
    "--unit": "They are in {}",
    "--decimal": "The decimal mark is a {}",
    "--sheet": "The sheet {}",
    "--table": "Table {}",
    "--header": "Line {} is the header",
    "--keep-rows": "Line {} is an item",
    "--separator": "The separator is {}",
    "--format": "It is in the layout {}",
}
_WHOLE_ANSWERS = {
    "--size-column none": "Each row takes one seat",
    "--time-column none": "There are no times",
    "--quantity-column none": "Each row is one item",
    "--material-column none": "Any items can share a group",
    "--header none": "There is no header",
    "--hidden-rows skip": "No, only what can be seen counts",
    "--oversize skip": "Leave out the items that are too large",
    "--format edges": "Pairs that must be kept apart",
    "--format enrolments": "People, and the exams that they take",
    "--format rosters": "Exams, each followed by its people",
}
_NAME_COLUMNS = ("-column", "fill-down", "together", "apart", "after", "allowed", "wishes")
_SENTENCE = re.compile(r"(?:`[^`]*`|[^`.]|\.(?! ))+\.?")


@dataclass(frozen=True)
class Question:
    finding: str
    text: str
    answers: list[list[str]]
    """Each as the words of its options."""
    doubt: Doubt | None = None
    """If it is a doubt's, the file can also be left as it was read."""


def of_refusal(error: InputError) -> Question:
    """Sentences that hold advice are left out of the finding, since the answers say the same."""
    answers = _distinct(advice_in(error.remedy))
    plain = [words.strip() for words in _SENTENCE.findall(error.remedy) if "--" not in words]
    remedy = " ".join(plain) if answers else error.remedy
    finding = str(InputError(error.cause, remedy, source=error.source, line=error.line))
    return Question(finding, _text(answers), answers)


def of_doubt(doubt: Doubt) -> Question:
    answers = _distinct(advice_in(" ".join(doubt.advice)))
    return Question(doubt.finding, _text(answers), answers, doubt)


def _distinct(answers: list[list[str]]) -> list[list[str]]:
    return [words for place, words in enumerate(answers) if words not in answers[:place]]


def _text(answers: list[list[str]]) -> str:
    """A question of its own only fits if all answers are of one kind."""
    options = {words[0] for words in answers}
    if not options:
        return ""
    is_own = len(options) == 1 and " ".join(answers[0][:2]) != "--size-column none"
    return (is_own and _QUESTIONS.get(options.pop())) or "How should it be read?"


def answer_text(words: Sequence[str], titles: Sequence[str]) -> str:
    first, *rest = (_clause(*pair, titles) for pair in zip(words[::2], words[1::2]))
    return "; ".join([first, *(clause[0].lower() + clause[1:] for clause in rest)])


def _clause(option: str, value: str, titles: Sequence[str]) -> str:
    if whole := _WHOLE_ANSWERS.get(f"{option} {value}"):
        return whole
    if option == "--skip-rows":
        return _leaving_out(value.split(",")[-1], titles)
    if option == "--name-column" and "," in value:
        people, exams = (_columns(names, titles) for names in value.split(",", 1))
        return f"The people are in {people}, and their exams in {exams}"
    if option.endswith(_NAME_COLUMNS):
        products = [_columns(factor, titles) for factor in value.split("*")]
        value = " times ".join(products)
    return _ANSWERS.get(option, f"Use {option} {{}}").format(value)


def _leaving_out(rows: str, titles: Sequence[str]) -> str:
    if rows == NO_SIZE:
        return "Leave out all rows with no size"
    column, equals, value = rows.partition("=")
    if not equals:
        return f"Leave out {'lines' if '-' in rows else 'line'} {rows}"
    what = quoted(value) if value else "nothing"
    return f"Leave out all rows with {what} in {_columns(column, titles)}"


def _columns(names: str, titles: Sequence[str]) -> str:
    by_number = {str(number): title for number, title in enumerate(titles, 1)}

    def shown(name: str) -> str:
        title = name if name in titles else by_number.get(name) or name
        return f"column {title}" if title.isdecimal() else quoted(title)

    return listed([shown(name) for name in names.split(",")])
