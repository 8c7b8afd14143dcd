"""A plan's groups, each with its items by name. The cursor is on an item, or on a group."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from gestui.instances.division import divide_up
from gestui.plans.moves import Hand
from gestui.plans.plan import Plan
from gestui.reports.layouts.marks import LOCK
from gestui.runs.text import fitted, printable
from gestui.tui.appearance import appearance_of
from gestui.tui.widgets.cursor_view import Cells, cursor_style
from gestui.tui.widgets.layout_view import styled

WIDE = 130  # from here on, a group's heading stands beside its items, and not above them
WIDEST_ITEM = 37
WIDEST_NAME = 18
INDENT = 3
SAMPLE = 100  # items, from which the width of all is taken
CHANGED = "*"
_FITS = 2  # in the palette
_FORBIDDEN = 6


class PlanBoard(ScrollView, can_focus=True):
    DEFAULT_CLASSES = "panel"
    COMPONENT_CLASSES: ClassVar[set[str]] = {"cursor-view--cursor"}
    ALLOW_MAXIMIZE = True
    ALLOW_SELECT = False  # a drag moves an item
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,k", "move(-1)", "Up", show=False),
        Binding("down,j", "move(1)", "Down", show=False),
        Binding("left", "sideways(-1)", "Left", show=False),
        Binding("right", "sideways(1)", "Right", show=False),
        Binding("pageup", "page(-1)", "Page up", show=False),
        Binding("pagedown", "page(1)", "Page down", show=False),
        Binding("home", "move(-1000000000)", "First", show=False),
        Binding("end", "move(1000000000)", "Last", show=False),
    ]

    class Moved(Message):
        """The cursor has."""

    @dataclass
    class Dragged(Message):
        """The mouse has begun to drag the item under the cursor, or has let go."""

        has_ended: bool

    def __init__(self) -> None:
        super().__init__()
        self.plan: Plan | None = None
        self.hand: Hand | None = None
        self.is_swapping = False
        self.selected: set[int] = set()
        self.group = 0
        self.slot = 0
        """The place of the cursor among the group's items."""
        self._first_lines = np.zeros(1, np.int64)  # by group, and then the number of all lines
        self._heading_width = 0  # 0 if headings have lines of their own
        self._item_width = 1
        self._columns = 1
        self._name_width = 1
        self._pressed: tuple[int, int] | None = None
        self._is_dragging = False

    @property
    def item(self) -> int | None:
        """The one under the cursor."""
        members = self._members(self.group)
        return members[min(self.slot, len(members) - 1)] if members else None

    @property
    def is_on_groups(self) -> bool:
        """Whether the cursor picks a group for the items in the hand."""
        return self.hand is not None and not self.is_swapping

    def show(self, plan: Plan | None, item: int | None = None) -> None:
        """The cursor goes to `item`, or else stays."""
        self.plan = plan
        self.hold(None)
        if plan and item is not None and item < len(plan.group_of):
            group = int(plan.group_of[item])
            self.move_to(group, self._members(group).index(item))

    def hold(self, hand: Hand | None, is_swapping: bool = False) -> None:
        self.hand = hand
        self.is_swapping = is_swapping
        self._arrange()
        self.move_to(self.group, self.slot)

    def on_resize(self) -> None:
        self._arrange()

    def _arrange(self) -> None:
        counts = np.zeros(0, np.int64)
        if self.plan:
            layout = self.plan.layout
            counts = layout.counts
            self._measure(self.plan)
        if self.hand and self.is_on_groups and self.hand.new_group is not None:
            counts = np.append(counts, 0)
        lines = divide_up(counts, self._columns)
        lines = np.maximum(lines, 1) if self._heading_width else lines + 1
        self._first_lines = np.append(0, np.cumsum(lines))
        self.virtual_size = Size(1, int(self._first_lines[-1]))
        self.refresh()

    def _measure(self, plan: Plan) -> None:
        width = self._width
        self._heading_width = width * 9 // 20 if width >= WIDE else 0
        room = max(1, width - (self._heading_width or INDENT))
        items = range(0, len(plan.group_of), divide_up(len(plan.group_of), SAMPLE))
        widths = sorted(cell_len(plan.layout.marked_text(item)) for item in items)
        self._columns = max(1, room // (min(WIDEST_ITEM, widths[len(widths) * 9 // 10]) + 2))
        self._item_width = room // self._columns
        count = plan.solution.group_count
        groups = {*range(0, count, divide_up(count, SAMPLE)), count - 1}
        self._name_width = min(WIDEST_NAME, max(cell_len(plan.name_of(g)) for g in groups))

    @property
    def _width(self) -> int:
        return max(1, self.scrollable_content_region.width)

    @property
    def _group_count(self) -> int:
        return len(self._first_lines) - 1

    def _members(self, group: int) -> list[int]:
        if self.plan is None or group >= self.plan.solution.group_count:
            return []
        return self.plan.layout.members(group)

    def _line_of(self, group: int, slot: int) -> int:
        first = int(self._first_lines[group]) + (0 if self._heading_width else 1)
        return min(first + slot // self._columns, int(self._first_lines[group + 1]) - 1)

    def _group_at(self, line: int) -> int:
        group = int(np.searchsorted(self._first_lines, line, side="right")) - 1
        return max(0, min(group, self._group_count - 1))

    def move_to(self, group: int, slot: int = 0) -> None:
        if not self._group_count:
            return
        self.group = max(0, min(group, self._group_count - 1))
        self.slot = max(0, min(slot, len(self._members(self.group)) - 1))
        top = int(self._first_lines[self.group])
        cursor = self._line_of(self.group, 0 if self.is_on_groups else self.slot)
        top = max(top, cursor - self.size.height + 1)
        bottom = max(
            cursor, min(int(self._first_lines[self.group + 1]), top + self.size.height) - 1
        )
        if self._pressed:  # the rows must not move under the mouse, except at the edge
            top = bottom = cursor
        region = Region(0, top, 1, bottom - top + 1)
        self.scroll_to_region(region, animate=False, force=True, immediate=True)
        self.refresh()
        self.post_message(self.Moved())

    def action_move(self, steps: int) -> None:
        slot = self.slot + steps * self._columns
        lines = divide_up(len(self._members(self.group)), self._columns)
        if not self.is_on_groups and 0 <= slot < lines * self._columns:
            self.move_to(self.group, slot)
            return
        group = max(0, min(self.group + steps, self._group_count - 1))
        last_line = (len(self._members(group)) - 1) // self._columns
        line = last_line if steps == -1 and group != self.group else 0
        if group != self.group:
            self.move_to(group, line * self._columns + self.slot % self._columns)

    def action_sideways(self, step: int) -> None:
        if not self.is_on_groups and 0 <= self.slot + step < len(self._members(self.group)):
            self.move_to(self.group, self.slot + step)
        elif 0 <= self.group + step < self._group_count:
            self.move_to(self.group + step, 0 if step > 0 else len(self._members(self.group - 1)))

    def action_page(self, direction: int) -> None:
        if self._group_count:
            line = self._line_of(self.group, self.slot) + direction * (self.size.height - 1)
            self._point_at(line, self.slot % self._columns)

    def _point_at(self, line: int, column: int) -> None:
        group = self._group_at(line)
        self.move_to(group, max(0, line - self._line_of(group, 0)) * self._columns + column)

    def _follow(self, event: events.MouseEvent) -> bool:
        """Puts the cursor under the mouse. Returns whether that is on an item."""
        offset = event.get_content_offset_capture(self)
        line = max(-1, min(offset.y, self.size.height)) + self.scroll_offset.y
        left = offset.x - (self._heading_width or INDENT)
        column = max(0, min(left // self._item_width, self._columns - 1))
        self._point_at(line, column)
        is_in_line = line == self._line_of(self.group, self.slot) and left >= 0
        return is_in_line and column == self.slot % self._columns and self.item is not None

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if self._group_count and event.button == 1 and event.get_content_offset(self) is not None:
            is_on_item = self._follow(event)
            self._is_dragging = self.hand is not None  # then a click drops it
            if is_on_item or self._is_dragging:
                self._pressed = event.screen_x, event.screen_y
                self.capture_mouse()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self._pressed in (None, (event.screen_x, event.screen_y)):
            return
        if not self._is_dragging:
            self._is_dragging = True
            self.post_message(self.Dragged(has_ended=False))
        elif self.hand:
            self._aim(event)

    def on_mouse_up(self, event: events.MouseUp) -> None:
        if self._pressed and self._is_dragging:
            self.call_after_refresh(self._let_go, event)
        self._pressed = None
        self.release_mouse()

    def _let_go(self, event: events.MouseUp) -> None:
        if self.hand:
            self._aim(event)
            self.post_message(self.Dragged(has_ended=True))

    def _aim(self, event: events.MouseEvent) -> None:
        """Over an item of a group that has no room, the drop is a swap."""
        assert self.hand
        is_on_item = self._follow(event)
        is_swap = is_on_item and (self.is_swapping or bool(self.hand.objection(self.group)))
        is_swap = is_swap and self.group not in self.hand.homes
        if is_swap != self.is_swapping:
            self.hold(self.hand, is_swap)

    def render_line(self, y: int) -> Strip:
        line = y + self.scroll_offset.y
        plain = self.rich_style
        if self.plan is None or line >= self._first_lines[-1]:
            return Strip.blank(self._width, plain)
        group = self._group_at(line)
        segments: list[Segment] = []
        if line == self._first_lines[group]:
            width = self._heading_width or self._width
            base = plain
            if group == self.group and (self.is_on_groups or self.item is None):
                base += cursor_style(self)
            cells = self._heading(self.plan, group, width - 1)
            heading = [Segment(text, base + Style.parse(style)) for text, style in cells]
            segments += Strip(heading).adjust_cell_length(width, base)
        else:
            indent = self._heading_width or INDENT
            segments.append(Segment(" " * indent, plain))
        if self._heading_width or line > self._first_lines[group]:
            segments += self._items(group, line - self._line_of(group, 0), plain)
        return Strip(segments).adjust_cell_length(self._width, plain)

    def _heading(self, plan: Plan, group: int, width: int) -> Cells:
        appearance = appearance_of(self)
        layout = plan.layout
        is_new = group == plan.solution.group_count
        lock = LOCK if not is_new and plan.is_locked[group] else " "
        name = "new" if is_new else plan.name_of(group)
        cells = [
            (CHANGED if group in plan.changed else " ", f"bold {appearance.colour(1)}"),
            (f"{lock} ", f"bold {appearance.colour(4)}"),
            (fitted(name, self._name_width) + " ", "bold"),
        ]
        width -= INDENT + self._name_width + 1
        if objection := self._objection(group):
            return [*cells, (fitted(f"no: {objection}", width), appearance.colour(_FORBIDDEN))]
        if objection is not None:
            verdict = "fits " if is_new or layout.draws_bars else "fits; now "
            cells.append((verdict, f"bold {appearance.colour(_FITS)}"))
            width -= len(verdict)
        if is_new:
            return cells
        if layout.draws_bars:
            return [*cells, *styled(self, layout, layout.draw(group, width))]
        return [*cells, (fitted(printable(layout.group_text(group)), width), appearance.muted)]

    def _objection(self, group: int) -> str | None:
        """None where there is nothing to ask. For a swap, it is about the cursor's item."""
        if self.hand is None or group in self.hand.homes:
            return None
        if self.is_swapping:
            return self.hand.objection(group, self.item) if group == self.group else None
        return self.hand.objection(group)

    def _items(self, group: int, line: int, plain: Style) -> Iterator[Segment]:
        assert self.plan
        appearance = appearance_of(self)
        cursor = self.item if group == self.group and not self.is_on_groups else None
        for item in self._members(group)[line * self._columns :][: self._columns]:
            sign, colour = self._sign(self.plan, group, item)
            style = plain + Style.parse(colour)
            if item == cursor:
                style += cursor_style(self)
            text = fitted(
                appearance.words(self.plan.layout.marked_text(item)), self._item_width - 2
            )
            yield Segment(sign + text, style)
            yield Segment(" ", plain)

    def _sign(self, plan: Plan, group: int, item: int) -> tuple[str, str]:
        """A character in front of the item, so that colour is never the only mark, and a style."""
        appearance = appearance_of(self)
        if self.hand and item in self.hand.items:
            return ">", f"bold {appearance.colour(0)}"
        if self.hand and self.is_swapping and group not in self.hand.homes:
            if not self.hand.swaps_with(item):
                return " ", appearance.muted
            return "=", f"bold {appearance.colour(_FITS)}"
        if item in self.selected:
            return "+", f"bold {appearance.colour(0)}"
        if item in plan.moved:
            return CHANGED, appearance.colour(1)
        return " ", appearance.muted if plan.is_locked[group] else "none"
