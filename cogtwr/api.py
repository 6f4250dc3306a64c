"""The public names. Each is reached as `cogtwr.NAME`."""

from cogtwr.analysis.cross_check import cross_check
from cogtwr.analysis.paper.figures import ALL_SERIES as PAPER_SERIES
from cogtwr.analysis.paper.figures import FIGURES as PAPER_FIGURES
from cogtwr.analysis.paper.findings import judge_findings
from cogtwr.analysis.required_power import required_power
from cogtwr.charts.print_figures import draw_figure, save_figure
from cogtwr.errors import InputError
from cogtwr.files.channels.reading import read_channels
from cogtwr.files.exports.citation import bibtex
from cogtwr.files.stored.result_file import read_result
from cogtwr.files.stored.study_file import read_study, study_to_toml
from cogtwr.model.channels import Channels, Resampling
from cogtwr.model.phases import decode, mac_region
from cogtwr.model.relaying import Beams, sinr_targets
from cogtwr.model.score_beams import score
from cogtwr.model.scoring import Status
from cogtwr.model.symbols import send_symbols
from cogtwr.model.system import System
from cogtwr.precoding.cut_set import cut_set_bound
from cogtwr.precoding.design import design
from cogtwr.precoding.least_power import least_power
from cogtwr.precoding.result import Design
from cogtwr.precoding.robust.guard import Guard
from cogtwr.precoding.strategies import register_strategy, strategy_names
from cogtwr.precoding.user_precoder import Realisation
from cogtwr.simulation import save_result, simulate
from cogtwr.study.fading import draw_channels, draw_trial
from cogtwr.study.outage.direct import direct_outage
from cogtwr.study.outage.exact import exact_outage, outage_floor
from cogtwr.study.result import Result, summarise, winners
from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Stop, Study
from cogtwr.version import __version__

__all__ = [
    "PAPER_FIGURES",
    "PAPER_SERIES",
    "Beams",
    "Channels",
    "Design",
    "Guard",
    "InputError",
    "Realisation",
    "Resampling",
    "Result",
    "Scenario",
    "Status",
    "Stop",
    "Study",
    "System",
    "__version__",
    "bibtex",
    "cross_check",
    "cut_set_bound",
    "decode",
    "design",
    "direct_outage",
    "draw_channels",
    "draw_figure",
    "draw_trial",
    "exact_outage",
    "judge_findings",
    "least_power",
    "mac_region",
    "outage_floor",
    "read_channels",
    "read_result",
    "read_study",
    "register_strategy",
    "required_power",
    "save_figure",
    "save_result",
    "score",
    "send_symbols",
    "simulate",
    "sinr_targets",
    "strategy_names",
    "study_to_toml",
    "summarise",
    "winners",
]
