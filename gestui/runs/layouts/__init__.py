"""Only the address at which release 1.0 told extensions to find Layout."""
