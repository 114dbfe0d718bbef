"""The property checks that every built-in part passes, for authors of plug-ins."""

from evo.testing.checks import check_part
from evo.testing.samples import sample_instance, sample_problems

__all__ = ["check_part", "sample_instance", "sample_problems"]
