"""The terminal application. Screens compose widgets; the work is done in gestui.runs."""
