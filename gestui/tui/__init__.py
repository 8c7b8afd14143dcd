"""The terminal application. Screens compose widgets; the work is done in gestui.runs."""

import os

# A key that changes several panels takes two frames, and Textual waits up to two frame periods
# between them. It draws only what has changed, so a high rate costs nothing while idle.
os.environ.setdefault("TEXTUAL_FPS", "240")
