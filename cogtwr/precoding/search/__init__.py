"""The certified dual search of docs/theory/solver.md."""
