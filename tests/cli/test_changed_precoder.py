"""A run's folder never mixes two precoders of one name."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import cogtwr
from cogtwr import Scenario
from cogtwr.cli import main
from cogtwr.study.study import PastStudy
from tests.cli.folders import contents, edit_run, holds_result_of
from tests.study.running.trained_module import beams

STUDY = PastStudy(  # whose strategy need not be registered yet
    scenario=Scenario(rate_factor=0.5, d_decoding="both"), strategies=["mine"], trials=5000
)
LONGER = replace(STUDY, trials=10_000, sweep={"relay_power_db": [0, 5]})


@pytest.fixture
def run(command, capsys):
    """Gives what was said."""

    def run(study=STUDY, share=0.4, precoder=beams, relaying="df-xor", **options):
        precoder = partial(precoder, share=share)
        cogtwr.register_strategy("mine", precoder, relaying=relaying, **options)
        assert main(command(study)) == 0
        return capsys.readouterr().err

    return run


@pytest.mark.parametrize("study", [STUDY, LONGER])
@pytest.mark.parametrize("first", [{"share": 0.01}, {"relaying": "df-joint"}, {"tolerance": 0.1}])
def test_a_changed_precoder_starts_again_and_the_earlier_result_is_kept(run, out, study, first):
    run(**first)
    earlier, table = ((out / name).read_bytes() for name in ("run.json", "results.csv"))
    assert "'mine' has changed" in run(study)
    assert holds_result_of(out, study) and (out / "run.before-1.json").read_bytes() == earlier
    assert (out / "run.before-1.csv").read_bytes() == table and "Warning" not in run(study)


def test_the_same_precoder_is_extended(run, out):
    run()
    assert "Warning" not in run(LONGER) and holds_result_of(out, LONGER)


@pytest.mark.parametrize(
    "edit", [lambda x: x.pop("probes"), lambda x: x["versions"].update(numpy_streams="other")]
)
def test_a_folder_that_cannot_tell_starts_again_once(run, out, edit):
    run(share=0.01)
    edit_run(out, edit)
    assert "does not tell whether 'mine' has changed" in run()
    assert holds_result_of(out, STUDY) and "Warning" not in run()


def test_own_random_numbers_resume_with_a_warning_unless_the_change_is_plain(run):
    def noisy(channels, system, share):
        return beams(channels, system, share * np.random.default_rng().uniform(0.99, 1))

    run(precoder=noisy)
    said = run(LONGER, precoder=noisy)
    assert "cannot be sure" in said and "starts again" not in said
    assert "starts again" in run(LONGER, 0.2, noisy)


def test_a_precoder_that_now_fails_leaves_the_folder_alone(run, out):
    run()
    before = contents(out)
    with pytest.raises(TypeError):
        run(LONGER, share=None)
    assert contents(out) == before


def test_a_precoder_that_failed_at_once_can_be_mended(run, out):
    with pytest.raises(TypeError):
        run(share=None)
    assert "Warning" not in run() and holds_result_of(out, STUDY)


def test_malformed_probes_are_damage(run, out):
    run()
    edit_run(out, lambda x: x["probes"]["mine"].update(response=["x"]))
    with pytest.raises(cogtwr.InputError, match="probes are malformed"):
        cogtwr.read_result(out)
