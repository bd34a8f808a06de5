"""From a link to results: validation, drawing problems, diagnosis, sweeps and the papers."""
