"""The Channels page: its guesses, its preview, and the code that it shows."""

import gc
import re
import shlex
import weakref

import numpy as np
import pytest
from scipy.io import savemat

import cogtwr
from cogtwr.cli import main
from cogtwr.dashboard.controls import channel_upload
from cogtwr.dashboard.hosting.limits import Limits
from cogtwr.files.channels.writing import example_users
from tests.browser import CHART, click, settle
from tests.dashboard.scripted import messages, show
from tests.files.channels.making import USERS, assert_users, cell, saved
from tests.files.channels.test_advice import IN_DB, POLAR, SEVEN_AXES
from tests.files.channels.test_examples import INPUTS, assert_right

PER_USER = {f"user {user}.npy": saved(np.save, values) for user, values in enumerate(USERS)}


def give(files):
    app = show("channels")
    app.file_uploader[0].set_value([(name, data, "x/y") for name, data in files.items()])
    return app.run()


def example(name):
    return give({name: (INPUTS / name).read_bytes()})


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def used(app):
    labelled(app.button, "Use these channels").click().run()
    messages(app)
    return app.session_state["visitor"].channels


def assert_the_code_reads_the_same(app, files, folder, monkeypatch, capsys):
    channels, (command, python) = used(app), (block.value for block in app.code)
    monkeypatch.chdir(folder)
    for name, data in files.items():
        (folder / name).write_bytes(data)
    exec(python, namespace := {})
    assert namespace["channels"].fingerprint == channels.fingerprint
    assert main(shlex.split(command)[1:]) == 0
    assert channels.fingerprint in capsys.readouterr().out
    return channels


@pytest.mark.parametrize(
    ("data", "words"),
    [(IN_DB, "gains in dB"), (POLAR, "magnitude and phase"), (SEVEN_AXES, "are a guess")],
    ids=["dB", "polar", "seven axes"],
)
def test_files_that_are_easily_misread_get_a_preview_and_a_word(data, words):
    app = give({"file": data})
    assert words in messages(app)
    assert not app.error


@pytest.mark.parametrize(
    "name",
    [
        "sounder_4d.npy",
        "ofdm_7d.npy",
        "cell_of_structs.mat",
        "links_3d.mat",
        "long_table.csv",
        "bare_matrix.csv",
    ],
)
def test_the_first_guess_is_right(name):
    app = example(name)
    if len(app.radio) == 3:
        labelled(app.radio, "A, B and D").set_value("Picked").run()
    assert ("a guess" in messages(app)) == (name != "long_table.csv")
    assert_right(used(app), name)


def test_the_example_is_previewed_and_its_code_runs(tmp_path, monkeypatch, capsys):
    app = show("channels", primary_power_db="7", relay_power_db="12", noise_db="2")
    labelled(app.button, "Try an example").click().run()
    assert [box.value for box in app.selectbox[1:5]] == ["user", "index", "antenna", "realisation"]
    table = app.table[0].value
    gains, snrs = (table[name].str[:-3].astype(float) for name in ("Mean gain", "Mean SNR"))
    assert list(snrs - gains) == pytest.approx([5, 5, 10])
    labelled(app.number_input, "Index on axis 2").set_value(1)
    labelled(app.radio, "Levels").set_value("each").run()
    files = {"example_users.npy": example_users()}
    assert len(assert_the_code_reads_the_same(app, files, tmp_path, monkeypatch, capsys)) == 1000


def test_the_page_says_what_was_drawn_from_how_much():
    app = example("sounder_4d.npy")
    assert "1,000 realisations drawn at random from a pool of 48 channel vectors" in messages(app)
    assert "only the sampling from this pool" in messages(app)
    assert used(app).resampling.vectors == 48
    assert "pool of 48" in app.success[0].value
    labelled(app.radio, "A, B and D").set_value("Picked").run()
    assert "pool" not in messages(app)


def test_several_files_and_their_code(tmp_path, monkeypatch, capsys):
    app = give(PER_USER)
    labelled(app.radio, "A, B and D").set_value("Picked").run()
    labelled(app.number_input, "D is user").set_value(4).run()
    channels = assert_the_code_reads_the_same(app, PER_USER, tmp_path, monkeypatch, capsys)
    assert_users(channels, users=(0, 1, 4))


def test_a_member_of_an_uneven_cell_is_offered():
    app = give({"cell.mat": saved(savemat, {"H": cell(USERS[:, 0], USERS[:, 0, :2])})})
    assert labelled(app.selectbox, "Array").value == "H{1}"
    assert used(app).antennas == 4


def test_a_cell_whose_members_differ_on_one_axis_takes_an_index(tmp_path, monkeypatch, capsys):
    files = {"packets.mat": (INPUTS / "ragged_packets.mat").read_bytes()}
    app = give(files)
    assert labelled(app.selectbox, "Axis 1, of length 1 or more").value == "index"
    for axis, role in enumerate(("antenna", "realisation", "user"), start=2):
        labelled(app.selectbox, f"Axis {axis}").set_value(role)
    app.run()
    assert assert_the_code_reads_the_same(app, files, tmp_path, monkeypatch, capsys).antennas == 3


def test_links_are_mapped_and_turned(tmp_path, monkeypatch, capsys):
    files = {"mine.npz": saved(np.savez, up=USERS[0], h_b=USERS[1], down=USERS[2])}
    app = give(files)
    assert "“A to the relay” and “The relay to D”" in messages(app)
    labelled(app.selectbox, "A to the relay").set_value("up")
    labelled(app.selectbox, "The relay to D").set_value("down").run()
    labelled(app.selectbox, "Axis 1, of length 6").set_value("antenna").run()
    assert "Only one axis" in messages(app)
    labelled(app.selectbox, "Axis 2, of length 4").set_value("realisation").run()
    channels = assert_the_code_reads_the_same(app, files, tmp_path, monkeypatch, capsys)
    assert_users(channels, USERS.swapaxes(1, 2))


@pytest.mark.parametrize(
    ("name", "box"),
    [
        ("fill_value.nc", "Drop realisations with missing values"),
        ("blocked_users.npy", "Leave out all-zero users"),
    ],
)
def test_a_message_names_the_control_that_cures_it(name, box):
    app = example(name)
    assert f"use the box “{box}”" in messages(app)
    labelled(app.checkbox, box).check().run()
    assert "use the box" not in messages(app)
    assert used(app)


@pytest.mark.parametrize("name", ["links_3d.mat", "users_and_overheard.npz"])
def test_no_control_keeps_a_removed_file_in_memory(name):
    app = example(name)
    contents = weakref.ref(
        app.session_state["visitor"].uploads.get("channel files").content.contents
    )
    labelled(app.button, "Remove").click().run()
    gc.collect()
    assert contents() is None


def test_a_refused_upload_leaves_the_one_before(monkeypatch):
    monkeypatch.setattr(channel_upload, "host_limits", lambda: Limits(max_upload_mb=1))
    app = give(PER_USER)
    app.file_uploader[0].set_value([(name, bytes(2**19 + 1), "x/y") for name in "ab"]).run()
    assert "over the limit of 1 MB" in messages(app)
    assert used(app).antennas == 4


@pytest.mark.slow
def test_files_and_choices_last_across_pages(visit, site):
    page = visit(f"{site}/channels")
    files = [{"name": f"*{k}", "mimeType": "x/y", "buffer": x} for k, x in PER_USER.items()]
    page.locator("input[type=file]").set_input_files(files)
    page.get_by_text("Picked", exact=True).click()
    heading = page.get_by_role("heading", name="6 realisations at 4 antennas")
    heading.wait_for()
    click(page, "link", "Open")
    click(page, "link", "Channels")
    settle(page)
    assert heading.is_visible()
    assert page.get_by_text("5 files, *user 0.npy to *user 4.npy").is_visible()
    assert page.locator(CHART).count() == 1
    names = page.locator("[aria-label]").evaluate_all("all => all.map(x => x.ariaLabel)")
    assert not [name for name in names if re.search(r"[\\$*`]|:material", name)]
    click(page, "button", "Use these channels")
    click(page, "link", "Compare strategies on them")
    expected = cogtwr.Channels(*USERS[:3]).fingerprint
    assert re.search(r"channels=(\w+)", page.url)[1] in expected
