from tests.rules.conftest import compiled, interpreted  # noqa: F401
