"""The study: problems, configs, the runner and the store."""
