"""Seeded families of models. To add one, write a function under `@family` in a module here."""
