"""cogtwr app"""

from argparse import ArgumentParser, Namespace

from cogtwr.study.running.precompile import start_compiling


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Other options go to Streamlit, such as --server.port 8600."


def execute(options: Namespace) -> None:
    """Start the dashboard on localhost."""
    start_compiling()
    from cogtwr.dashboard.hosting.launch import launch  # loads Streamlit

    launch(options.others)
