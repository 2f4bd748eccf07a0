"""Optimal geographical caching in heterogeneous cellular networks.

Read the model first: `coverage`, `network` and `placement` at this top level, then `solvers.tier`.
`solvers` has the optima, and `spatial` puts stations on a map. `readers` reads users' files.
`controls`, `paper` and `pictures` only serve the book, and `util` holds checks and small tools.

Tiers and files count from 0. A placement is an (L, J) array in the caller's own file order.
"""

from .coverage import PPP, MOrNone, Tabulated
from .network import Network
from .placement import hit_probability, sample_caches
from .popularity import zipf
from .readers import read_popularity, read_stations
from .sinr import SINR
from .solvers.alternating import solve_alternating
from .solvers.joint import solve_joint
from .solvers.tier import solve_tier
from .spatial.caches import write_caches
from .spatial.measure import measure_coverage
from .spatial.planning import solve_stations
from .spatial.replay import replay
from .spatial.simulation import simulate
from .spatial.stations import Stations

__version__ = "1.3.0"

__all__ = [
    "PPP",
    "SINR",
    "MOrNone",
    "Network",
    "Stations",
    "Tabulated",
    "hit_probability",
    "measure_coverage",
    "read_popularity",
    "read_stations",
    "replay",
    "sample_caches",
    "simulate",
    "solve_alternating",
    "solve_joint",
    "solve_stations",
    "solve_tier",
    "write_caches",
    "zipf",
]
