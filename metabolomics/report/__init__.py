"""The pages and the figures, made from a study's finished tables.

Start at `pages` for a study's report and `overviews` for the others; their text is in `templates/`. `figures` has the
look that all plots share.
"""
