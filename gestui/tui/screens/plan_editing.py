"""The Plan tab's display, and the edits that are made by hand."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from textual.app import ComposeResult
from textual.notifications import SeverityLevel
from textual.widget import Widget

from gestui.instances.errors import InputError
from gestui.plans.moves import Hand
from gestui.plans.plan import Plan
from gestui.runs.result import EDITED
from gestui.runs.text import counted, printable
from gestui.store.runs import Store
from gestui.tui.appearance import appearance_of
from gestui.tui.instance_library import InstanceLibrary
from gestui.tui.plan_desk import PlanDesk, Version
from gestui.tui.screens.tab import TabScreen
from gestui.tui.widgets.plan_answer import Paragraph, PlanAnswer, paragraphs_of
from gestui.tui.widgets.plan_board import CHANGED, PlanBoard

EMPTY = "There is no plan yet. Press o to open your table, or P in the lab to bring a run here."
MOST_TRIED = 100  # places, for one press of the key that finds the next fit


class PlanEditing(TabScreen):
    def __init__(self, store: Store, library: InstanceLibrary, desk: PlanDesk) -> None:
        super().__init__(store, library)
        self.desk = desk
        self.answer = PlanAnswer()
        self.board = PlanBoard()
        self.busy_with = ""
        """What a search is doing. Meanwhile the plan cannot be edited."""
        self._told = ""
        self._news: list[Paragraph] = []

    def body(self) -> ComposeResult:
        yield from (self.answer, self.board)

    def home_panel(self) -> Widget:
        return self.board

    def tell(self, message: object, severity: SeverityLevel = "information") -> None:
        """In the caption, since a toast would cover the plan."""
        words = str(message)
        self._told = words[:1].upper() + words[1:]
        self.caption.set_class(severity == "error", "-wrong")
        self.show_caption()

    @contextmanager
    def telling_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.tell(error, "error")

    def editable(self) -> Plan:
        return self.editable_version().plan

    def editable_version(self) -> Version:
        if self.busy_with:
            raise InputError(f"{self.busy_with.lower()} is still under way", "Press x to stop it.")
        if self.desk.version is None:
            raise InputError("there is no plan yet", "Press o to open your table.")
        return self.desk.version

    def show_plan(self, plan: Plan | None, item: int | None = None) -> None:
        self.board.selected = set()
        self.board.show(plan, item)
        self.show_answer()
        if plan is None:
            return
        word = plan.instance.group_word
        signs = [plan.layout.marks.legend(), f"{CHANGED} changed" if plan.changed else ""]
        text = appearance_of(self).text
        self.board.border_title = text(counted(plan.solution.group_count, word))
        self.board.border_subtitle = text(", ".join(filter(None, signs)))

    def show_answer(self, news: list[Paragraph] | None = None) -> None:
        """`news` stand above the answer, until others replace them."""
        self._news = self._news if news is None else news
        plan = self.board.plan
        if plan is None:
            self.answer.show(
                "Plan", [Paragraph(f"{self.busy_with}..." if self.busy_with else EMPTY)]
            )
            return
        title = plan.instance.name + (", edited" if plan.result.stop_reason == EDITED else "")
        self.answer.show(title, self._news + paragraphs_of(plan))

    def explanation(self) -> str:
        board = self.board
        if self._told or board.plan is None:
            return self._told
        if board.hand:
            keys = "Enter swaps with an item marked =" if board.is_swapping else "Enter drops it"
            other = "s moves" if board.is_swapping else "s swaps"
            return f"Holding {board.hand.text}. {keys}; n finds a place, {other}, Esc puts it back."
        if board.selected:
            chosen = counted(len(board.selected), board.plan.instance.item_word)
            return f"Selected {chosen}. & keeps them together, ! apart, Enter moves them."
        layout = board.plan.layout
        name = board.plan.name_of(board.group)
        where = f"{name[:1].upper()}{name[1:]}: {layout.group_text(board.group)}."
        item = "" if board.item is None else f" On {layout.marked_text(board.item)}."
        return printable(where + item)

    def on_key(self) -> None:
        self.tell("")

    on_mouse_down = on_key

    def on_plan_board_moved(self) -> None:
        self.show_caption()

    def on_plan_board_dragged(self, event: PlanBoard.Dragged) -> None:
        if event.has_ended or self.board.hand is None:
            self.action_pick_or_drop()
        if event.has_ended:
            self.board.hold(None)

    def chosen_items(self) -> set[int]:
        """The selection, or else the item under the cursor."""
        if self.board.item is None and not self.board.selected:
            raise InputError("this group is empty")
        return self.board.selected or {self.board.item or 0}

    def action_pick_or_drop(self) -> None:
        board = self.board
        with self.telling_errors():
            plan = self.editable()
            if board.hand is None:
                board.hold(Hand(plan, self.chosen_items()))
            elif board.hand.homes == {board.group}:
                board.hold(None)
            else:
                other = board.item if board.is_swapping else None
                self.take(board.hand.dropped(board.group, other), board.hand.items[0])

    def action_swap(self) -> None:
        board = self.board
        with self.telling_errors():
            hand = board.hand or Hand(self.editable(), self.chosen_items())
            board.hold(hand, not board.is_swapping)

    def action_next_fit(self) -> None:
        board = self.board
        hand = board.hand
        if hand is None:
            self.tell("Pick an item up first, with Enter or s.")
            return
        for tried, (group, slot, other) in enumerate(self._places_from_cursor(hand)):
            fits = not hand.objection(group) if other is None else hand.swaps_with(other)
            if fits:
                board.move_to(group, slot)
                return
            if tried == MOST_TRIED:
                board.move_to(group, slot)
                self.tell("It fits nowhere up to here. Press n to look further.")
                return
        self.tell("It fits nowhere else.")

    def _places_from_cursor(self, hand: Hand) -> Iterator[tuple[int, int, int | None]]:
        """Each is a group, a slot in it, and for a swap the item there."""
        board = self.board
        groups = hand.groups_worth_trying(board.is_swapping)
        in_turn = np.roll(groups, -int(np.searchsorted(groups, board.group))).tolist()
        if not board.is_swapping:
            yield from ((group, 0, None) for group in in_turn if group != board.group)
            return
        for group in in_turn:
            slots = list(enumerate(hand.plan.layout.members(group)))
            first = board.slot + 1 if group == board.group else 0
            yield from ((group, slot, item) for slot, item in slots[first:])

    def action_leave_field(self) -> None:
        self.board.selected = set()
        self.board.hold(None)

    def action_select(self) -> None:
        if self.board.item is not None and self.board.hand is None:
            self.board.selected ^= {self.board.item}
            self.board.refresh()
            self.show_caption()

    def action_lock(self) -> None:
        with self.telling_errors():
            plan = self.editable()
            if self.board.hand is None:
                self.take(plan.with_lock_turned(self.board.group))

    def take(self, plan: Plan, item: int | None = None) -> None:
        assert self.desk.version
        self.desk.advance(replace(self.desk.version, plan=plan, command=""))
        self.show_plan(plan, item)
        self.tell(plan.deed)

    def action_undo(self) -> None:
        with self.telling_errors():
            self.editable()
            self.tell(self.desk.undo())
            self.show_plan(self.desk.plan)

    def action_redo(self) -> None:
        with self.telling_errors():
            self.editable()
            self.tell(self.desk.redo())
            self.show_plan(self.desk.plan)
