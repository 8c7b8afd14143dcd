from tests.plugins.conftest import no_plugin_stays

__all__ = ["no_plugin_stays"]
