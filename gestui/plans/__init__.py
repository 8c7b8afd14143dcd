"""Plans that people revise by hand. The Plan tab shows them, and this package has no screen."""
