"""From a prepared study to a differential table.

Start at `differential`. `choosing` picks the samples, `testing` the test, and `states` applies the thresholds; `ready`
does the same for ready results. `shuffles` gives the null distribution that findings must beat. `each_sample` scores
single samples against controls, and `combining` pools several studies.
"""
