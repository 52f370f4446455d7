"""Results, the process runner and the back ends. Knows no selector."""
