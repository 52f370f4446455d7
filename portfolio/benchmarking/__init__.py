"""Running solvers over folders of instances, here or on a cluster."""
