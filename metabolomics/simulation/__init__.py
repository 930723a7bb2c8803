"""The paper's experiments.

Start at `experiments`, which scores every method on the simulated perturbations of `cascades`.
"""
