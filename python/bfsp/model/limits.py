"""The largest inputs that bfsp takes. docs/reference/limits.md states them."""

MAX_JOBS = 50_000
MAX_MACHINES = 1_000
MAX_OPERATIONS = 2_000_000
MAX_STATIONS = 1_000_000
# The machines of all stages and lines count towards MAX_MACHINES and MAX_OPERATIONS.
MAX_PLANT_JOBS = 20_000
# Machines times families times families.
MAX_CHANGEOVERS = 20_000_000
# The latest that a schedule can end, in ticks. Up to here every makespan is exact in a float.
MAX_TOTAL_TICKS = 10**15
# That times the sum of the weights, so that every weighted sum fits in 64 bits.
MAX_WEIGHTED_TICKS = 10**18
# Times with more decimal places than EXACT_DECIMALS are rounded up, to keep ROUNDED_DIGITS
# significant digits of the longest time.
EXACT_DECIMALS = 9
ROUNDED_DIGITS = 6

MAX_FILE_BYTES = 32 * 2**20
MAX_UNPACKED_BYTES = 64 * 2**20
MAX_LINES = 500_000
MAX_CELLS = 4_000_000
# In one file.
MAX_INSTANCES = 5_000
MAX_NESTING = 50
# Enough for the changeovers between 500 jobs on 20 machines.
MAX_JSON_VALUES = 5_500_000
MAX_YAML_VALUES = 500_000
# How many values the aliases of a YAML file may stand for, in all.
MAX_ALIASED_VALUES = 100_000

MAX_THREADS = 256
MAX_SEED = 2**64 - 1
MAX_ITERATIONS = 10**15
MAX_SECONDS = 10**9
MAX_POPULATION = 10_000
# Population times jobs.
MAX_POPULATION_KEYS = 20_000_000
