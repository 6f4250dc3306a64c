"""How to cite the paper and this software."""

from cogtwr.errors import InputError, quoted
from cogtwr.version import __version__

PAPER_BIBTEX = """@article{wang2013cognitive,
  author  = {Wang, Rui and Tao, Meixia and Liu, Yuan},
  title   = {Optimal Linear Transceiver Designs for Cognitive Two-Way Relay Networks},
  journal = {IEEE Transactions on Signal Processing},
  volume  = {61},
  number  = {4},
  pages   = {992--1005},
  year    = {2013},
  eprint  = {1210.5752},
  archiveprefix = {arXiv}
}
"""
_TITLE = "Optimal precoders and Monte Carlo studies for a cognitive two-way relay"


def software_line(version: str = __version__) -> str:
    return f"cogtwr: {_TITLE}, version {version} (software)."


def bibtex(version: str | None = __version__) -> str:
    """BibTeX entries for the paper whose model this is, and for cogtwr.

    Parameters
    ----------
    version : str, optional
        The version of cogtwr to cite, such as `result.versions["cogtwr"]`. The default is this one.
        None names no version.

    Returns
    -------
    str
        Two entries, with the keys `wang2013cognitive` and `cogtwr`.

    Raises
    ------
    InputError
        If `version` cannot be written as text.

    Examples
    --------
    >>> import cogtwr
    >>> [line for line in cogtwr.bibtex().splitlines() if line.startswith("@")]
    ['@article{wang2013cognitive,', '@misc{cogtwr,']
    """
    try:
        note = "Software" if version is None else f"Software, version {version}"
    except ValueError:
        raise InputError(f"version must be text, not {quoted(version)}.") from None
    return (
        f"{PAPER_BIBTEX}\n@misc{{cogtwr,\n  key   = {{cogtwr}},\n"
        f"  title = {{{{cogtwr: {_TITLE}}}}},\n  note  = {{{note}}}\n}}\n"
    )
