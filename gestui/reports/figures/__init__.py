"""Figures for papers. The report shows the same ones. Only its modules import Matplotlib."""

FORMATS = (".pdf", ".svg", ".png")
OF_EXPERIMENTS = {
    "gap": "The mean gap as the runs go on",
    "target": "The share of runs at the best value found, as they go on",
    "gap-time": "The mean gap by seconds of the clock",
    "target-time": "The share of runs at the best value found, by seconds",
    "ranks": "The critical-difference diagram",
    "size-time": "Time against the size of the instance",
    "size-gap": "The final gap against the size of the instance",
    "sweep": "The final gap against a swept parameter",
}
