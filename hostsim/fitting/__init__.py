"""Parameters from laboratory counts. See docs/fitting.md."""
