"""From samples and a model to an estimate. Nothing here imports `network`."""
