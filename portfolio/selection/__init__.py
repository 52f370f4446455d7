"""The selector: what it stores, how it plans a solve, and how it is trained."""
