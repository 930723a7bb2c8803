"""A study's measurements, whoever wrote and read them: the Dataset type, its checks, and combining files."""
