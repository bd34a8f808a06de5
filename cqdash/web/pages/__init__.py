"""Each page is a function from a `Visit` to a `Page`."""
