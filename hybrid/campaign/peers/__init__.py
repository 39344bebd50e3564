"""Other solvers, run beside ours. `hybrid/campaign/solvers.py` lists them."""
