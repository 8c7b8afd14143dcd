"""The release. It stands alone, so that any layer may import it."""

__version__ = "1.3.0"
