"""The claims that a result supports. Each holds its own facts, and words them as one sentence."""
