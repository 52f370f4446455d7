"""The way back: solutions as solvers and people write them, decoded and checked on a model."""
