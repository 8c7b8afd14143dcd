"""An edit of a user's code or data makes another problem, or another algorithm."""

import pytest

import gestui
from gestui.runs.spec import Setup

CLASSES = """
class Base:
    weight = 1
    def scale(self): return 2
    @property
    def shift(self): return 3
    @staticmethod
    def power(): return 4
    @classmethod
    def base(cls): return 5
    def __len__(self): return 6

class Model(Base):
    @functools.cache
    def value(self, count):
        return self.weight * self.scale() + self.shift + self.power() + self.base() + self.own

model = Model()
model.own = 7
value = model.value
"""
EDITS = [
    *((CLASSES, f" {digit}\n", " 10\n") for digit in range(1, 8)),
    ("data = [1, 12, 5]\nvalue = lambda n: data[0]", "1, 12", "11, 2"),
    ("data = (1, 12, 5)\nvalue = lambda n: data[0]", "1, 12", "11, 2"),
    ("data = ((1, 2), (3,))\nvalue = lambda n: len(data[0])", ", 2), (3,", ",), (2, 3"),
    ("a = [1]; b = [2]; data = [a, b, a]\nvalue = lambda n: data[2][0]", "b, a]", "b, b]"),
    ("data = {'a': 1}\nvalue = lambda n: data['a']", "1", "2"),
    ("value = functools.partial(max, 1)", "1", "2"),
    ("def value(n): return value.weight\nvalue.weight = 1", "1", "2"),
]


def defined(source):
    """As in a notebook, where no file tells of an edit."""
    names = {"__name__": "__main__"}
    uses = "def cost(group): return value(len(group))\ndef mine(instance, rng): yield value(1)"
    exec(f"import functools\n{source}\n{uses}", names)
    return names


def problem_key(source):
    return gestui.GroupingInstance(items=3, cost=defined(source)["cost"]).revision


def algorithm_key(source):
    gestui.algorithm(defined(source)["mine"])
    return Setup.of("mine", {}).revision


@pytest.mark.parametrize("key", [problem_key, algorithm_key])
@pytest.mark.parametrize(("source", "old", "new"), EDITS)
def test_an_edit_changes_the_key(key, source, old, new):
    assert key(source) == key(source) != key(source.replace(old, new))


def test_an_algorithm_that_keeps_a_log_has_not_been_edited():
    log = []

    @gestui.algorithm("logger")
    def logger(instance, rng, unused: int = 1):
        log.append(len(instance))
        return [[item] for item in range(len(instance))]

    instances = [gestui.load([1] * count, capacity=5) for count in (2, 3)]
    tuning = gestui.tune(instances, "logger", vary="unused=1,2", trials=2, seeds=1)
    assert log and not tuning.comparison.failures()
