"""Which of a table's columns is which."""

from dataclasses import dataclass, field

from gestui.instances.errors import InputError
from gestui.instances.quantities.counts import is_count_word
from gestui.instances.quantities.grammar import in_either_mark
from gestui.instances.quantities.units import Kind, meanings
from gestui.instances.readers import headers
from gestui.instances.readers.account import Account, ColumnUse
from gestui.instances.readers.headers import Role
from gestui.instances.readers.table.questions import no_size, which_column
from gestui.instances.readers.table.survey import DATE, Survey
from gestui.instances.readers.values.settings import capacity_option

SURE_RATE = 5  # distinct values; fewer may agree by chance
FAR_LARGER = 5


@dataclass
class Roles:
    size: int | None
    times: list[int] = field(default_factory=list)
    quantities: list[int] = field(default_factory=list)
    """A row's quantity is the product of these columns."""
    name: int | None = None
    capacity: int | None = None
    units: dict[int, int] = field(default_factory=dict)
    """For a column of sizes or times, the column that holds each row's unit."""
    materials: list[int] = field(default_factory=list)
    limited: list[int] = field(default_factory=list)

    @property
    def main(self) -> int:
        """The column in which every item has a number."""
        return self.times[0] if self.size is None else self.size

    def by_column(self) -> dict[int, Role]:
        """In the order in which summaries list them. Of two roles, a column has the first."""
        columns: dict[Role, list[int | None]] = {
            "size": [self.size],
            "time": [*self.times],
            "limit": [*self.limited],
            "material": [*self.materials],
            "quantity": [*self.quantities],
            "name": [self.name],
            "capacity": [self.capacity],
            "unit": [*self.units.values()],
        }
        found: dict[int, Role] = {}
        for role, of_role in columns.items():
            for column in of_role:
                if column is not None:
                    found.setdefault(column, role)
        return found


def assign_roles(survey: Survey, account: Account) -> Roles:
    """Raises InputError, with advice, where the headers leave a choice."""
    quantities = _quantities(survey, account)
    spare = [column for column in survey.spare if column not in quantities]
    sizes, times = _measures(survey, spare, bool(quantities), account)
    quantities = [column for column in quantities if column not in sizes]
    capacities = [column for column in survey.find("capacity") if column in survey.numeric]
    if len(sizes) > 1:
        raise which_column(survey, "size", sizes)
    if len(quantities) > 1 and survey.picks["quantity"] is None:
        raise which_column(survey, "quantity", quantities)
    if len(capacities) > 1 and not survey.options.gives_room:
        raise which_column(survey, "capacity", capacities)
    units = unit_columns(survey, [*sizes, *times])
    used = {*sizes, *times, *quantities, *capacities, *units.values()}
    materials = material_columns(survey, used)
    limited = survey.find("limit")
    return Roles(
        size=_first(sizes),
        times=times,
        quantities=quantities,
        name=_first(name_columns(survey, {*used, *materials, *limited})),
        capacity=_first(capacities),
        units=units,
        materials=materials,
        limited=limited,
    )


def enter_roles(roles: Roles, survey: Survey, shown_as: list[str], account: Account) -> None:
    """`shown_as` names the columns where a reader had to make their titles up."""
    for column, role in roles.by_column().items():
        del account.columns[column]  # to list the roles in their usual order
        title = survey.titles[column] or str(column + 1)
        name = shown_as[column] if column < len(shown_as) else ""
        account.columns[column] = ColumnUse(title, role, shown_as=name)


def _first(columns: list[int]) -> int | None:
    return columns[0] if columns else None


def _quantities(survey: Survey, account: Account) -> list[int]:
    found = survey.find("quantity")
    if survey.picks["quantity"] is not None:
        return found
    for rate, measure in survey.rates.items():
        if survey.meaning[rate] == "quantity" and not found:
            _tell_of_rate(survey, rate, measure, account)
    totals = [c for c in survey.spare if headers.totalled_role(survey.titles[c]) == "quantity"]
    if not found:
        return totals
    if len(found) == 1 and survey.is_loose(found[0]):
        _tell_of_guess(survey, found[0], "quantity", account)
    # A count for each assembly may stand beside the count for all.
    return found + [column for column in totals if survey.cells[column] != survey.cells[found[0]]]


def _tell_of_rate(survey: Survey, rate: int, measure: int, account: Account) -> None:
    finding = f"{survey.shown(rate)} is a rate that follows from {survey.shown(measure)}."
    if len(set(survey.cells[rate])) >= SURE_RATE:
        account.tell(f"{finding} So it is no quantity; see --quantity-column.")
    else:
        account.doubt(finding, "If it says how many are needed", survey.advice("quantity", rate))


def _measures(
    survey: Survey, spare: list[int], has_quantity: bool, account: Account
) -> tuple[list[int], list[int]]:
    """The columns that could be the size, and those of the times."""
    times = survey.find("time")
    sizes = survey.find("size")
    fitting = _like_the_capacity(survey, sizes, times, spare)
    if len(fitting) == 1 and fitting[0] in times:
        for size in sizes:
            account.tell(f"The capacity is a duration, so {survey.shown(size)} is not the size.")
        return [], fitting
    sizes = _lengths_if_plain(survey, [c for c in fitting if c not in times] or sizes)
    on_machines = _is_for_machines(survey)
    if on_machines and (settled := _machine_measures(survey, sizes, times, spare, account)):
        return settled
    if len(times) > 1:
        raise which_column(survey, "time", times)
    if times and on_machines:
        sizes = []
    elif times and spare and not sizes and survey.picks["size"] is None:
        raise which_column(survey, "size", spare + times)
    if not sizes and not times:
        return _unnamed_size(survey, spare, has_quantity, account), []
    for role, found in (("size", sizes), ("time", times)):
        if len(found) == 1 and found != fitting:
            _check_guess(survey, found[0], role, spare, account)
    return sizes, times


def _machine_columns(survey: Survey) -> list[int]:
    return [column for column in survey.numeric if headers.names_a_machine(survey.titles[column])]


def _is_for_machines(survey: Survey) -> bool:
    options = survey.options
    return options.wants_machines or (len(_machine_columns(survey)) > 1 and not options.gives_room)


def _machine_measures(
    survey: Survey, sizes: list[int], times: list[int], spare: list[int], account: Account
) -> tuple[list[int], list[int]] | None:
    """As `_measures`, if an option or a column for each machine settles them."""
    if survey.picks["time"]:
        return [], times
    if survey.picks["size"]:
        return sizes, []
    if len(machines := _machine_columns(survey)) > 1:
        return [], machines
    if not sizes and not times and 1 < len(spare) == survey.options.machines:
        account.tell("Read each column of numbers as the times on one machine.")
        return [], spare
    return None


def _like_the_capacity(
    survey: Survey, sizes: list[int], times: list[int], spare: list[int]
) -> list[int]:
    """The columns that the capacity's unit speaks for: `6h` for durations, `12m` for lengths."""
    capacity = capacity_option(survey.options)
    if capacity is None or survey.picks["size"] is not None:
        return []
    kinds = {unit.kind for unit in meanings(capacity.unit)}
    if capacity.style in ("clock", "spelled"):
        kinds = {"duration"}
    if kinds == {"duration"}:
        tiers = [sizes, times, spare]
    elif any(not _kinds_of(survey, column) for column in sizes):  # any unit may be theirs
        return [column for column in sizes if kinds & (_kinds_of(survey, column) or kinds)]
    else:
        tiers = [sizes, spare]
    for columns in tiers:
        own = {column: _kinds_of(survey, column) for column in columns}
        if sure := [column for column in columns if own[column] and own[column] <= kinds]:
            return sure
    return [column for column in sizes or spare if kinds & _kinds_of(survey, column)]


def _kinds_of(survey: Survey, column: int) -> set[Kind]:
    """What it may measure, by its unit or else its header. Empty if nothing tells."""
    first = in_either_mark(survey.cells[column][0])
    if first and first.style in ("clock", "spelled"):
        return {"duration"}
    units = meanings(survey.header.units[column]) or meanings(first.unit if first else "")
    words = set(survey.words(column))
    if units:
        return {unit.kind for unit in units}
    if words & (headers.LENGTHS | headers.WIDTHS):
        return {"length"}
    if survey.meaning[column] == "time":
        return {"duration"}
    return {"mass"} if words & headers.WEIGHTS else set()


def _lengths_if_plain(survey: Survey, sizes: list[int]) -> list[int]:
    """Parts with a length, a width and a thickness are cut to length. Panels have only two."""
    lengths = [column for column in sizes if headers.LENGTHS.intersection(survey.words(column))]
    widths = [column for column in sizes if headers.WIDTHS.intersection(survey.words(column))]
    if survey.picks["size"] or len(lengths) != 1 or len(lengths + widths) != len(sizes):
        return sizes
    all_words = {word for title in survey.titles for word in headers.words_of(title)}
    has_one_width = all(len(set(survey.cells[c])) == 1 < len(survey.cells[c]) for c in widths)
    return lengths if all_words & headers.THICKNESSES or has_one_width else sizes


def _check_guess(
    survey: Survey, column: int, role: str, spare: list[int], account: Account
) -> None:
    """A header that only contains the right word, or a column of zeros, is weak evidence."""
    values = map(in_either_mark, survey.cells[column])
    is_zero = column not in survey.taken and all(found and not found.value for found in values)
    rivals = [other for other in spare if not headers.is_known_title(survey.titles[other])]
    is_known_by_unit = column in spare
    if rivals and not is_known_by_unit and (is_zero or survey.is_loose(column)):
        raise which_column(survey, role, [column, *rivals])
    if survey.is_loose(column):
        _tell_of_guess(survey, column, role, account)


def doubt_size(survey: Survey, roles: Roles, account: Account) -> None:
    """A width beside an unknown column of far larger numbers is more likely a cross-section."""
    size = roles.size
    if size is None or survey.picks["size"] or not headers.names_a_dimension(survey.titles[size]):
        return
    unknown = [c for c in survey.spare if not headers.is_known_title(survey.titles[c])]
    for rival in survey.largest_first(c for c in unknown if c not in roles.by_column())[:1]:
        is_larger = survey.usual(rival) >= FAR_LARGER * survey.usual(size)
        if is_larger and len(set(survey.cells[rival])) >= len(set(survey.cells[size])):
            finding = f"Took {survey.shown(size)} for the size, and not {survey.shown(rival)}."
            account.doubt(finding, "If that is the length to cut", survey.advice("size", rival))


def _tell_of_guess(survey: Survey, column: int, role: str, account: Account) -> None:
    account.tell(f"Took {survey.shown(column)} for the {role}; see --{role}-column.")


def _unnamed_size(
    survey: Survey, spare: list[int], has_quantity: bool, account: Account
) -> list[int]:
    """The columns that could be the size, where no header says so."""
    found = spare or [column for column in survey.numeric if survey.words(column) == ["amount"]]
    if not found:
        raise no_size(survey)
    title = survey.titles[found[0]]
    if len(found) == 1 and has_quantity and headers.totalled_role(title):
        cause = f"{survey.shown(found[0])} could be that of one piece, or of all in its row"
        raise InputError(cause, f"If it is that of one, add {survey.advice('size', found[0])}.")
    if len(found) == 1 and survey.header.stated and not title.isdecimal():
        _tell_of_guess(survey, found[0], "size", account)
    return found


def unit_columns(survey: Survey, measures: list[int]) -> dict[int, int]:
    """Each unit column goes to the nearest measure on its left, or else on its right."""
    units = {}
    for column in survey.find("unit"):
        if not all(map(is_count_word, survey.cells[column])):
            units[min(measures, key=lambda m: (m > column, abs(m - column)))] = column
    return units


def material_columns(survey: Survey, used: set[int]) -> list[int]:
    if survey.picks["material"] is not None:
        return survey.picks["material"]
    if _is_for_machines(survey):
        return []
    free = {*range(len(survey.titles))} - used - survey.taken
    free |= {*(survey.picks["name"] or ())} - used  # a section may serve as the name too
    return [column for column in sorted(free) if headers.names_a_material(survey.titles[column])]


def name_columns(survey: Survey, used: set[int]) -> list[int]:
    """The columns that could name the items, the best first."""
    named = survey.find("name")
    if survey.picks["name"] is not None:
        return named
    texts = [
        column
        for column, cells in enumerate(survey.cells)
        if cells and column not in {*survey.numeric, *used} and survey.meaning[column] != "unit"
        if not DATE.match(cells[0])
    ]
    best = [c for c in named if c in texts] or [c for c in named if c not in used] or texts
    best.sort(key=lambda column: column in survey.rules.values())
    return sorted(best, key=lambda column: "name" not in survey.words(column))
