"""Reading users' data, storing it, and writing exports."""
