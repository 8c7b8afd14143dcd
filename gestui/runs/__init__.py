"""One path for the TUI, the CLI and the API: spec, search, snapshots, result, store, exports."""
