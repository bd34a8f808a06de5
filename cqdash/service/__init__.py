"""Running tasks for many viewers: the cache, the machine's one pool, and the cluster."""
