"""Reads a file as a person would who pastes the advice that gestui gives."""

import shlex
from dataclasses import dataclass

import gestui
from gestui.instances.advice import MOST_ADVICE, advice_in
from gestui.instances.options import ReadOptions
from tests.helpers import solve


@dataclass
class Attempt:
    options: ReadOptions
    result: gestui.Result | None
    message: str

    @property
    def advice(self):
        pieces = list(dict.fromkeys(map(tuple, advice_in(self.message))))
        assert len(pieces) <= MOST_ADVICE
        return pieces

    @property
    def answer(self):
        """The objective and the number of items."""
        return self.result and (self.result.objective, sum(map(len, self.result.groups)))


def attempt(path, options):
    if isinstance(options, str):
        options = ReadOptions().following(shlex.split(options))
    try:
        instance = gestui.load(path, **vars(options))
    except gestui.InputError as error:
        error.source = ""
        return Attempt(options, None, str(error))
    result = solve(instance, "ges-plus", iterations=200)
    return Attempt(options, result, " ".join([*instance.notices, *result.doubts]))


def attempts(path, options, steps):
    """The first one, and all that following the advice up to `steps` times leads to."""
    first = attempt(path, options)
    yield first
    for piece in first.advice if steps else ():
        followed = first.options.following(piece)
        assert followed != first.options, "the advice changes nothing"
        yield from attempts(path, followed, steps - 1)


def answers(path, options, steps=1):
    return [each.answer for each in attempts(path, options, steps)]
