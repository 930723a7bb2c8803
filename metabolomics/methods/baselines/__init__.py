"""Simple methods that the others must beat. Each is a module with one `score` function; `degree` is the shortest.

`diffusion` serves two of them, and `shortcuts` gives validation the same scores more quickly.
"""
