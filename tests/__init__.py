import pytest

# Without this, a failed assertion in a support module would show no values.
pytest.register_assert_rewrite("tests.support")
