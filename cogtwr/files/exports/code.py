"""Python source that reproduces what a page shows."""

from cogtwr.model.channels import Channels
from cogtwr.precoding.strategies import declared, is_built_in
from cogtwr.study.study import SWITCHES, Study

CHANNELS_FILE = "channels.npz"
_READ_CHANNELS = f'cogtwr.read_channels("{CHANNELS_FILE}")  # from the Export menu'


def study_code(study: Study, measured: bool) -> str:
    """Leaves the result in `result`."""
    sweep = {name: list(values) for name, values in study.sweep.items()}
    own = [name for name in study.strategies if not is_built_in(declared(name))]
    lines = [
        "import cogtwr\n",
        *(f"# First pass your precoder {name!r} to cogtwr.register_strategy." for name in own),
        "study = cogtwr.Study(",
        f"    scenario=cogtwr.{study.scenario!r},",
        *([f"    sweep={sweep},"] if sweep else []),
        f"    strategies={list(study.strategies)},",
        f"    trials={study.trials},",
        f"    seed={study.seed},",
        *(f"    {name}=True," for name in SWITCHES if getattr(study, name)),
        *(
            [f"    stop=cogtwr.Stop({_keywords(study.stop.targets)}),"]
            if study.stop.targets
            else []
        ),
        ")",
        f"channels = {_READ_CHANNELS if measured else None}",
        "result = cogtwr.simulate(study, channels)",
        "print(result.table)",
    ]
    return "\n".join(lines) + "\n"


def map_code(study: Study, measured: bool, outage: float) -> str:
    return study_code(study, measured) + (
        f"print(cogtwr.winners(result))\nprint(cogtwr.required_power(study, {outage}, channels))\n"
    )


def design_code(study: Study, trial: int, measured: bool, typed: Channels | None) -> str:
    """Leaves a design for each strategy in `designs`."""
    source = _READ_CHANNELS if measured else None
    if typed is not None:
        links = "".join(f"    {name}={x[0].tolist()},\n" for name, x in typed.links.items())
        source, trial = f"cogtwr.Channels(\n{links})", 1
    guard = options = ""
    if study.scenario.is_robust:
        guard = f"guard = scenario.guard({'source.mean_gains' if source else ''})\n"
        options = ", guard=guard"
    return (
        f"import cogtwr\n\nscenario = cogtwr.{study.scenario!r}\nsource = {source}\n"
        f"channels, estimate = cogtwr.draw_trial(scenario, {trial}, {study.seed}, source)\n"
        f"{guard}designs = {{\n"
        f"    name: cogtwr.design(channels, scenario.system, name, estimate=estimate{options})\n"
        f"    for name in {list(study.strategies)}\n"
        "}\n"
        "for name, design in designs.items():\n"
        "    print(name, design.rate_d, design.phase_split, design.cause, design.encoding)\n"
        'print("cut-set bound", cogtwr.cut_set_bound(channels, scenario.system))\n'
    )


def paper_code(study: Study) -> str:
    """For the paper with the trials, seed and options of `study`. Leaves `findings`."""
    options = {"trials": study.trials, "seed": study.seed}
    if not study.rare_outage:
        options["rare_outage"] = False
    return (
        "import cogtwr\n\n"
        "results = {\n"
        f"    series: cogtwr.simulate(series.study({_keywords(options)}))\n"
        "    for series in cogtwr.PAPER_SERIES\n"
        "}\n"
        "figures = {figure.number: figure.table(results.get) for figure in cogtwr.PAPER_FIGURES}\n"
        "findings = cogtwr.judge_findings(results)\n"
        "print(findings)\n"
    )


def _keywords(values: dict) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in values.items())
