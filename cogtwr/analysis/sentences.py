"""A released import path: the manual of 0.3.0 names `Summary` by it."""

from cogtwr.analysis.summary.summarise import Summary, summarise

__all__ = ["Summary", "summarise"]
