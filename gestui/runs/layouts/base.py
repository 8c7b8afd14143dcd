"""Layout now lives in gestui.reports.layouts.base. Nothing in gestui imports it from here."""

from gestui.reports.layouts.base import Layout

__all__ = ["Layout"]
