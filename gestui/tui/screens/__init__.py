"""The three tabs, and the dialogs."""
