"""How a model moves: trajectories, equilibria, attractors and their branches."""
