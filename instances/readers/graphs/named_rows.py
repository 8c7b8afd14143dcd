"""The rows of a graph's table that hold names, with all others accounted for."""

import re
from collections import Counter
from collections.abc import Iterator

from gestui.instances.errors import InputError, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account, ColumnUse, Reason, listed, plural
from gestui.instances.readers.grid import Grid, Row, column_of, filled, is_error, stripped


class NamedRows:
    def __init__(
        self, grid: Grid, header: int | None, options: ReadOptions, account: Account
    ) -> None:
        self.grid, self.options, self.account = grid, options, account
        self.titles = [] if header is None else stripped(grid.rows[header])
        self.first = 0 if header is None else header + 1
        for place in range(self.first):
            if cells := filled(grid.rows[place]):
                above = Reason.COMMENT if cells[0][0] in "#%" else Reason.ABOVE
                reason = Reason.HEADER if place == header else above
                account.set_aside(grid.lines[place], reason, cells[0])

    def use_columns(self, roles: dict[int, str]) -> None:
        """Gives these columns their roles, and names the others in a notice."""
        unused = []
        for column, title in enumerate(self.titles):
            title = title or str(column + 1)
            role = roles.get(column, "unused")
            self.account.columns[column] = ColumnUse(title, role, is_used=column in roles)
            if column not in roles and any(column_of(self.grid.rows[self.first :], column)):
                unused.append(quoted(title))
        if unused:
            self.account.tell(
                f"Read as a graph, and did not use the {plural('column', unused)} "
                f"{listed(unused)}; to pack a column, give --capacity."
            )

    def __iter__(self) -> Iterator[tuple[Row, int]]:
        grid, account, used = self.grid, self.account, list[int]()
        account.use(used)
        hashed = Counter(cell for row in grid.rows[self.first :] for cell in row if "#" in cell)
        for cells, line in zip(grid.rows[self.first :], grid.lines[self.first :]):
            row = stripped(cells)
            words = [cell for cell in row if cell]
            if not words:
                continue
            if not "".join(words).strip("-=:"):
                account.set_aside(line, Reason.RULE)
            elif row == self.titles:
                account.set_aside(line, Reason.HEADER)
            elif error := next(filter(is_error, words), None):
                cause = f"{quoted(error)} is an error, or a formula with no stored value"
                raise InputError(cause, "Mend it in the spreadsheet, and save that.", line=line)
            elif words[0][0] in "#%/" and (reason := self._as_comment(words, hashed, bool(used))):
                account.set_aside(line, reason, " ".join(words))
            elif line in grid.hidden_lines and self._skips_hidden():
                account.set_aside(line, Reason.HIDDEN, words[0])
            else:
                used.append(line)
                yield row, line

    def _as_comment(self, words: Row, hashed: Counter[str], follows_data: bool) -> Reason | None:
        """`# text` is a comment. `#1` is a name, and so is `#python` where it stands as one."""
        if re.match(r"[#%]+( |$)|//", words[0]):
            return Reason.COMMENT
        has_width = len(words) <= max(2, len(self.titles)) or words[2][0] in "{0123456789"
        stands_as_name = words[0][1:2].isdigit() or hashed[words[0]] > 1 or words[-1][0] == "#"
        is_name = (
            words[0][0] == "/"
            or stands_as_name
            or (len(words) > 1 and (self.titles or follows_data))
        )
        return None if has_width and is_name else Reason.COMMENTED_OUT

    def _skips_hidden(self) -> bool:
        if not self.options.hidden_rows:
            self.account.tell(
                "Read the hidden or filtered rows too; --hidden-rows skip leaves them out."
            )
        return self.options.hidden_rows == "skip"
