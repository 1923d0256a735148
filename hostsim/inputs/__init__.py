"""Reading users' maps and tables as people save them. See docs/files.md."""
