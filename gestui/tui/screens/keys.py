"""The keys of the Lab tab. Each tooltip is a line in the help and in the command palette."""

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
    _unlisted("y", "show_command", "Show and copy the command that repeats the focused run"),
    _unlisted("v", "switch_view", "Chart the fitness or the objective"),
    _unlisted("z", "switch_axis", "Chart by iterations, evaluations or seconds"),
    _unlisted("l", "switch_form", "Show the solution as rows, or as a picture"),
    _unlisted("w", "switch_two", "Show two runs side by side, or one"),
    _unlisted("f", "fold", "Fold identical bins into patterns"),
    _unlisted("b", "strong_bound", "Work out a stronger bound, in up to ten seconds"),
    _unlisted("c", "clear", "Clear the charts; runs stay stored"),
]
