"""The largest inputs accepted. Each is checked before anything of that size is allocated."""

FILES = 50_000_000
TIERS = 100
ARRAY = 100_000_000  # numbers in one working array, such as tiers × files or caches × capacity
M = 10_000
MEAN_COVERAGE = 1_000_000
COVERAGE_NUMBER = 10_000_000
LAW_ROWS = 1_000_000
THRESHOLD_DB = (-30, 100)  # of SINR coverage, lowest and highest
PATH_LOSS = 100
SINR_TABLE = 10_000_000  # rows × tiers in the table of an SINR law
USERS = 1_000_000_000
STATIONS = 2_000_000  # also the rows of a file of stations
NAMES = 10_000_000  # distinct names in a file of requests
NAME_TEXT = 1_000_000_000  # characters in those names together
INPUT_BYTES = 10_000_000_000  # of one file, also once decompressed
JSON_BYTES = 500_000_000  # of GeoJSON or other JSON that is not one object per line
LINE = 100_000  # characters in one line of a file
CACHE_ROWS = 400_000_000  # stations × capacity in the table of a plan
SIZE = (1e-100, 1e100)  # of a file, in any unit, least and most
PLAN_STATIONS = 100_000  # in a plan made station by station
PLAN_USERS = 2_000_000
PLAN_LINKS = 30_000_000  # pairs of a user and a station that reaches them
