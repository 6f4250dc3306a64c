"""The paper's conic programs and closed forms, one realisation at a time, on CVXPY."""
