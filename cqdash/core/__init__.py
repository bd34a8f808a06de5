"""Sets, operators, problems, step rules and the one driver. NumPy and SciPy only."""
