"""A study's measurements, whoever wrote and read them. Nothing here knows a file format.

Start at `model`, which has the Dataset type. `checks/` has what is asked of every Dataset, and `groups` finds the
samples that have the labels which a user names.
"""
