"""The five papers' studies, figures and claims. See docs/reproduction.md."""
