"""cogtwr app"""

from argparse import ArgumentParser, Namespace

from cogtwr.compiled.background import compile_in_background


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Other options go to Streamlit, such as --server.port 8600."


def execute(options: Namespace) -> None:
    """Start the dashboard on localhost."""
    compile_in_background()
    from cogtwr.dashboard.hosting.launch import launch  # loads Streamlit

    launch(options.others)
