"""The keys of the tabs. Each tooltip is a line in the help and in the command palette."""

from textual.binding import Binding, BindingType


def _listed(keys: str, action: str, word: str, tooltip: str, shown_as: str = "") -> Binding:
    """A key that the footer shows."""
    return Binding(keys, action, word, key_display=shown_as or None, tooltip=tooltip)


def _unlisted(keys: str, action: str, tooltip: str, shown_as: str = "") -> Binding:
    return Binding(keys, action, tooltip, show=False, key_display=shown_as or None, tooltip=tooltip)


LAB_KEYS: list[BindingType] = [
    _listed("r", "start", "Run", "Run the listed algorithms"),
    _unlisted("R", "solve", "Run ges-plus at full speed, for the best answer"),
    _listed("space", "pause", "Pause", "Pause or resume"),
    _listed("n", "step", "Step", "Go one iteration, and show how its offspring was made"),
    _listed("greater_than_sign", "success(1)", "Success", "Go to the next success", ">"),
    _unlisted("less_than_sign", "success(-1)", "Go back to the previous success", "<"),
    _unlisted(
        "left_square_bracket", "rewind(-1)", "Rewind a finished or paused run; Esc returns", "["
    ),
    _unlisted("right_square_bracket", "rewind(1)", "Move the rewound run forward", "]"),
    _unlisted("comma", "rewind_one(-1)", "Rewind by one iteration", ","),
    _unlisted("full_stop", "rewind_one(1)", "Move the rewound run on by one iteration", "."),
    _listed("plus,equals_sign", "pace(1)", "Pace", "Faster", "+/-"),
    _unlisted("minus,underscore", "pace(-1)", "Slower", "-"),
    _unlisted("p", "pace(0)", "Automatic pace: about ten seconds a run"),
    _listed("x", "stop", "Stop", "Stop, and keep the best so far"),
    _listed("e", "export", "Export", "Export traces or solutions"),
    _unlisted("P", "revise", "Send the focused run's solution to the Plan tab, to revise it"),
    _unlisted("y", "show_command", "Show and copy the command that repeats the focused run"),
    _unlisted("v", "switch_view", "Chart the fitness or the objective"),
    _unlisted("z", "switch_axis", "Chart by iterations, evaluations or seconds"),
    _unlisted("l", "switch_form", "Show the solution as rows, or as a picture"),
    _unlisted("w", "switch_two", "Show two runs side by side, or one"),
    _unlisted("f", "fold", "Fold identical bins into patterns"),
    _unlisted("b", "strong_bound", "Work out a stronger bound, in up to ten seconds"),
    _unlisted("c", "clear", "Clear the charts; runs stay stored"),
]

COMPARE_KEYS: list[BindingType] = [
    _listed("r", "start", "Run", "Run the experiment, or resume it"),
    _unlisted("R", "start(True)", "Run it afresh, ignoring stored runs"),
    _listed("x", "stop", "Stop", "Stop; finished runs stay stored"),
    _listed("e", "export", "Export", "Export tables, traces or the report"),
    _unlisted("v", "switch_measure", "Show the next measure in the table"),
    _unlisted("c", "switch_rows", "Show a row for each family and size, or for each instance"),
    _unlisted("y", "sort", "Sort by the cursor's column"),
    _unlisted("w", "side_by_side", "Show two solutions side by side"),
    _listed("z", "switch_axis", "Axis", "Chart by evaluations, seconds or iterations"),
    _unlisted("O", "join_outside", "Join other solvers' results, or best known values"),
    _unlisted("b", "strong_bound", "Work out stronger bounds, ten seconds each"),
    _unlisted("B", "update_bounds", "Take the bounds that later runs have proved"),
    _unlisted("n", "follow_up", "Set up the test that would settle it"),
    _listed("T", "tune", "Tune", "Tune the algorithm under the cursor"),
    _listed("f", "save_plan", "Save", "Save the experiment as a TOML file"),
    _listed("l", "load", "Load", "Load a TOML file, or a stored experiment"),
]

PLAN_KEYS: list[BindingType] = [
    _listed("enter", "pick_or_drop", "Move", "Pick up the item or the selection; then drop it"),
    _listed("s", "swap", "Swap", "Pick up the item, to exchange it for another"),
    _unlisted("n", "next_fit", "Go to the next place where the item in the hand fits"),
    _listed("l", "lock", "Lock", "Lock the group, so that it stays as it is; or unlock it"),
    _unlisted("space", "select", "Select the item, or let it go"),
    _unlisted("ampersand", "mark('together')", "Keep the selected items together", "&"),
    _unlisted("exclamation_mark", "mark('apart')", "Keep the selected items apart", "!"),
    _unlisted("minus", "unmark", "Take your marks off the item or the selection", "-"),
    _listed("a", "edit_part(True)", "Add", "Add a part"),
    _unlisted("c", "edit_part(False)", "Change the part's length or quantity"),
    _listed("u", "undo", "Undo", "Undo"),
    _unlisted("U", "redo", "Redo"),
    _listed("r,R", "replan", "Replan", "Plan the rest again, around the locks", "r"),
    _unlisted("x", "stop", "Stop planning, and keep the best so far"),
    _listed("p", "print", "Print", "Write the page to print, and open it in the browser"),
    _unlisted("e", "export", "Export the plan in another format"),
    _unlisted("i", "details", "Show the whole answer, and how the file was read"),
    _unlisted("f", "read_again", "Read the file again, with the same setup, marks and locks"),
    _unlisted("C", "edit_reading", "Change the columns and options that the file is read with"),
    _unlisted("S", "edit_stock", "Edit the stock: lengths, counts, prices"),
    _unlisted("o", "open_file", "Open another file"),
    _unlisted("y", "show_command", "Show and copy the command that repeats the planning"),
    _unlisted("g", "hand_to_ges", "Let GES go on from this plan, in the lab"),
]
