"""From the command line and YAML to validated scenarios. Hydra is used only here."""
