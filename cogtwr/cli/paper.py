"""cogtwr paper"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from cogtwr.analysis.paper.figures import ALL_SERIES, FIGURES
from cogtwr.analysis.paper.findings import judge_findings
from cogtwr.charts.bundles import figure_export, findings_export
from cogtwr.charts.bundles.export import ALL_FORMATS, files_of
from cogtwr.cli.console import report_unsolved
from cogtwr.cli.export import add_page_arguments, page_of, raise_for, write_files
from cogtwr.progress import progress_bar
from cogtwr.study.running.choose_workers import open_workers
from cogtwr.study.running.run import Run


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--trials", type=int, default=10_000, metavar="N", help="default 10000")
    parser.add_argument("--seed", type=int, default=1, help="default 1")
    parser.add_argument("--workers", type=int, default=1, metavar="N", help="local processes")
    parser.add_argument(
        "--format", nargs="+", choices=ALL_FORMATS, default=[], help="formats beside CSV and HTML"
    )
    parser.add_argument(
        "--no-rare-outage",
        action="store_true",
        help="only count outages, with no sampling of rare ones",
    )
    add_page_arguments(parser)


def execute(options: Namespace) -> None:
    """Simulate the paper's Figures 2 to 7, and judge its findings in DIR/findings.csv."""
    settings = options.trials, options.seed, not options.no_rare_outage
    runs = {series: Run(series.study(*settings)) for series in ALL_SERIES}
    total = sum(each.total for each in runs.values())
    formats, page = ["csv", *options.format], page_of(options)
    failures: list[str] = []
    with open_workers(options.workers) as workers, progress_bar(total) as bar:
        options.out.mkdir(parents=True, exist_ok=True)
        for figure in FIGURES:
            for series in figure.series:
                for _ in runs[series].steps(workers):
                    bar.update(sum(each.done for each in runs.values()) - bar.n)
            done = figure_export(
                figure, {series: runs[series].result() for series in figure.series}
            )
            stem = f"figure_{figure.number}"
            files = files_of(done, stem, formats, page) | {f"{stem}.html": done.web_page}
            failures += write_files(files, options.out)
    results = {series: each.result() for series, each in runs.items()}
    findings = judge_findings(results)
    files = files_of(findings_export(findings, results), "findings", formats, page)
    failures += write_files(files, options.out)
    report_unsolved(results.values())
    for row in findings.itertuples():
        print(f"{row.finding}. {row.verdict}: {row.claim}")
    raise_for(failures)
    print(f"Wrote {options.out / 'findings.csv'} and the figures beside it")
