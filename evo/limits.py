"""Sizes past which input is refused."""

from evo.errors import InputError

# The operations of all plans count.
OPERATIONS = 200_000
OPTIONS = 1_000_000
PRECEDENCES = 200_000
# A job needs a single operation, so no shop is refused for having short jobs.
JOBS = OPERATIONS
MACHINES = 1_000
# Times and weights are scaled to integers, so every decimal place uses up range.
DECIMAL_PLACES = 6
TIME = 10**12
# Below this, a time in the user's units survives a round trip through a JSON float.
HORIZON = 10**15
COST = 2**61
# Later than any time and dearer than any cost, with room left to add one to it.
NEVER = 2**62
POPULATION_BYTES = 2**30
ISLANDS = 1_024
WORKERS = 4_096
CAMPAIGN_CELLS = 1_000_000
# The driver holds all instances of a campaign.
CAMPAIGN_INSTANCES = 10_000
CAMPAIGN_OPERATIONS = 5_000_000
FILE_BYTES = 64 * 2**20
TOML_BYTES = 2**20
UNPACKED_WORKBOOK_BYTES = 128 * 2**20
# A short value takes far more room in memory than on disk, so bytes alone are no bound.
FILE_VALUES = 5_000_000
FILE_LINES = 1_100_000
NESTING = 32
NUMBER_CHARACTERS = 64
# Each job with transport holds a time for every pair of machines.
TRANSPORT_TIMES = 4_000_000
# The changeovers listed, on all machines together.
CHANGEOVERS = 5_000_000
# Each machine with changeovers of its own holds a time for every pair of families.
CHANGEOVER_TIMES = 25_000_000


def require_at_most(count: int, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} exceed the limit of {limit:,}; {remedy}")
