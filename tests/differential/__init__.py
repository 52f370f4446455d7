"""Seeded random models through every solver and formulation, against brute force."""
