"""The numerical algorithms, in Numba's subset of Python.

They are compiled once for all models, and call a model's equations through the addresses of its kernels (see
`symbolic`). They use plain loops, which compile far faster than array expressions. Populations are held as
logarithms `u`, so that errors are relative and nothing underflows or turns negative; an absent state is minus
infinity. In the real domain `u` is an inverse hyperbolic sine instead (see `System`). Sets of states are bit
masks. The arguments `run`, `summary`, `monitor`, `orbit` and `outcome` are records defined in `records`, and
`table` is an array of EQUILIBRIUM records.
"""
