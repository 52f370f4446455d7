"""Judging a method of selection on instances that it was not trained on."""
