"""From a study's datasets to a differential table: samples, replicates, scale, normalisation, tests and states."""
