"""A study's values as they are tested: on the log2 scale, without the samples that are left out.

Start at `study`, which reads and scales a study once for all its contrasts. `scale`, `normalisation`, `replicates` and
`quality` each do what they are named for, and `stored` keeps the result between jobs. `injections` finds the QCs, the
order and the batches, `correction` takes out the `drift` and the `shared_noise`, and `as_tested` has the last steps.
"""
