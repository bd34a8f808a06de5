"""Pages, controls, figures and routes. No mathematics."""
