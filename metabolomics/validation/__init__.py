"""Whether the methods' predictions hold for a study.

Start at `study`, which runs it all. `hidden_nodes` hides measured nodes and predicts them, `significance` gives the
intervals and p, and `verdict` says what they mean.
"""
