"""The workflow's steps: a function for each rule, from files to files.

A study goes through `study`, `mapping`, `inference` and `validation`, `drawing` and `report`, in that order.
"""
