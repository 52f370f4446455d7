"""Features, the selector, benchmark runs, training and evaluation."""
