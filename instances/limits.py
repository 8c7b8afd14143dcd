"""The largest input that gestui takes. docs/formats.md states the same figures."""

from gestui.instances.errors import InputError

MAX_ITEMS = 2_000_000
MAX_LINES = 3 * MAX_ITEMS  # of a text that is split into rows or numbers
MAX_NUMBERS = 3 * MAX_ITEMS  # in a text of nothing else, where several may make one item
MAX_ITEMS_AT_ONCE = 20_000_000
MAX_VALUE = 10**17
MAX_TOTAL = 2**62  # every sum of scaled sizes or times must fit a 64-bit integer
MAX_DECIMALS = 17
MAX_MACHINES = 10_000
MAX_MATERIALS = 1000
MAX_RESOURCES = 32
MAX_STOCKS = 2000
MAX_VERTICES = 100_000
MAX_EDGES = 5_000_000
MAX_RULE_LINKS = 2_000_000  # the members of all sets, or the entries of all lists, of one rule
MAX_PAIR_COSTS = 25_000_000  # entries of the matrix that are not zero
MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_ARCHIVE_FILES = 20_000
MAX_SHEET_CELLS = 20_000_000


def require_at_most(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(
            f"{count:,} {things} are more than the limit of {limit:,}", "Split the input."
        )


def require_exact(largest: int, count: int) -> None:
    """Refuse numbers whose sums would leave exact 64-bit arithmetic."""
    if largest > MAX_VALUE or largest * count > MAX_TOTAL:
        raise InputError(
            "the numbers are too large, or have too many decimals, to add up exactly",
            "Round them, or use a larger unit.",
        )
