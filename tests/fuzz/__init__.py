"""Coverage-guided fuzzing of every parser that gmfolio has. See docs/testing.md."""
