"""The checks that every method must pass, steered by its kind and by what it declares.

In a plugin's own tests:

    @pytest.mark.parametrize("check", conformance.checks("my_method"), ids=str)
    def test_conforms(check):
        check()
"""

from .suite import Check, Failure, check, checks

__all__ = ["Check", "Failure", "check", "checks"]
