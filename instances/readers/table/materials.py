"""A table's materials, which one column gives or several together."""

from collections.abc import Sequence
from dataclasses import dataclass

from gestui.instances.readers.grid import is_error
from gestui.instances.readers.headers import joined_material
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.roles import Roles
from gestui.instances.readers.table.survey import Survey
from gestui.instances.readers.values.column import RowError


@dataclass(frozen=True)
class MaterialColumns:
    titles: Sequence[str] = ()
    columns: Sequence[Sequence[str]] = ()
    other_titles: Sequence[str] = ()
    """Of the table's unused columns. One that the stock has too may be a material."""

    def names(self) -> Sequence[str]:
        """One for each row."""
        if len(self.columns) == 1:
            return self.columns[0]
        return list(map(joined_material, zip(*self.columns)))


def read_materials(body: Body, survey: Survey, roles: Roles) -> MaterialColumns:
    columns = [body.columns[column] for column in roles.materials]
    for cells in columns:
        for cell in filter(is_error, dict.fromkeys(cells)):
            line = body.lines[cells.index(cell)]
            raise RowError(f"the material is the error {cell}", "Mend it.", line=line)
    titles = [survey.titles[column] or str(column + 1) for column in roles.materials]
    used = roles.by_column()
    others = [t for c, t in enumerate(survey.titles) if t and used.get(c, "name") == "name"]
    return MaterialColumns(titles, columns, others if survey.header.stated else ())
