"""One mission at a time: trajectories, refinement, true optima and the search for epochs."""
