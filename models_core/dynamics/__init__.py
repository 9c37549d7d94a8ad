"""The numerical engine: trajectories, equilibria, attractors and bifurcations."""

from models_core.dynamics.cache import cache_folder
from models_core.dynamics.kernels import is_compiled
from models_core.dynamics.system import Floats, system_of

__all__ = ["Floats", "cache_folder", "is_compiled", "system_of"]
