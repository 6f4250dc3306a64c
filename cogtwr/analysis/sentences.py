"""A released import path: the manual of 0.3.0 names `Summary` by it."""

from cogtwr.study.result import summarise
from cogtwr.study.summary.summarise import Summary

__all__ = ["Summary", "summarise"]
