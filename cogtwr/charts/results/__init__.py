"""The charts of a study's result, and their captions."""
