"""Whole solutions as columns of items: the overview, and the pictures that explain a step.

`overview` and `steps` say what to show, as a `Scene`. `canvas` fits a scene into a panel, with
`columns` for the geometry and `inks` for the colours. `places` keeps groups where they were.
"""
