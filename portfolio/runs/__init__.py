"""Measured runs of solvers on instances, and the formats that hold them."""
