"""The property checks that every built-in part passes, for authors of plug-ins."""

from evo.shop.benchmarks.samples import sample_instance, sample_problems
from evo.testing.checks import check_part

__all__ = ["check_part", "sample_instance", "sample_problems"]
