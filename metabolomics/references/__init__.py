"""What other cohorts say of which compounds move together.

Start at `reading`, which turns a cohort's files into a `summary` of correlations; `pooling` joins several.
`fingerprints` recognises a cohort that holds the study's own samples.
"""
