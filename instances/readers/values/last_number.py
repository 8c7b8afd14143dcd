"""A last number that is the sum of all before it may be a total with no label."""

from gestui.instances.advice import advice
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account
from gestui.instances.readers.values.numbers import Numbers

FEWEST_SUMMED = 3  # two numbers often add up to a third by chance


def doubt_last_sum(sizes: Numbers, line: int, options: ReadOptions, account: Account) -> None:
    values = sizes.values
    if len(values) > FEWEST_SUMMED and values[-1] and values[:-1].sum() == values[-1]:
        account.doubt(
            f"Kept line {line} as an item, though it is the sum of all others.",
            "If it is a total",
            advice(*options.adding("skip_rows", line)),
        )
