"""Draws the manual's pictures into this folder, for `make figures`. Screenshots need Chromium."""

import sys
from pathlib import Path

import cogtwr
from cogtwr import Scenario, Study
from cogtwr.charts.pictures import svg

FOLDER = Path(__file__).parent
POWERS = {"relay_power_db": range(0, 21, 4)}
# Each chart's study, and its options of `draw_figure`.
CHARTS = {
    "tutorial": (
        Study(
            scenario=Scenario(rate_split=0.1),
            sweep={"relay_power_db": range(0, 21, 2)},
            trials=20_000,
            rare_outage=True,
        ),
        {"metric": "outage", "y_label": r"$P_{\mathrm{out}}$"},
    ),
    "rate_split": (Study(sweep={"rate_split": [x / 10 for x in range(1, 10)]}, trials=20_000), {}),
    "optimal_phases": (
        Study(
            sweep={"phase_design": ["fixed", "optimal"], **POWERS}, strategies=["df-xor", "tdma"]
        ),
        {},
    ),
    "csi_error": (
        Study(
            scenario=Scenario(relay_power_db=20),
            sweep={"csi_design": ["trusting", "robust"], "csi_error": [0, 0.01, 0.02, 0.05, 0.1]},
            strategies=["df-xor", "tdma"],
        ),
        {},
    ),
    "outage_floor": (
        Study(
            scenario=Scenario(rate_factor=2),
            sweep={"antennas": [2, 4, 8], "relay_power_db": range(-5, 26, 5)},
            strategies=["df-xor"],
            rare_outage=True,
        ),
        {"metric": "outage", "exact": True},
    ),
    "cut_set": (
        Study(
            scenario=Scenario(antennas=2),
            sweep={"relay_power_db": range(0, 31, 5)},
            strategies=["af", "df-xor", "df-sup", "dpc"],
            cut_set=True,
        ),
        {},
    ),
}


def draw_chart(name: str, folder: Path) -> None:
    study, options = CHARTS[name]
    figure = cogtwr.draw_figure(cogtwr.simulate(study), **options)
    figure.savefig(folder / f"{name}.png", dpi=200)


def draw_network(folder: Path) -> None:
    a, b, c, d = (34, 170), (286, 170), (160, 170), (160, 66)
    scene = svg.antennas(c, 4) + svg.nodes(a, b, c, d) + svg.text((160, 222), "relay")

    def phase(title: str, links: list[str], labels: dict[str, svg.Point]) -> str:
        words = (svg.text(at, label, 'font-size="14"') for label, at in labels.items())
        return scene + svg.text((160, 28), title, 'font-size="14"') + "".join((*links, *words))

    first = phase(
        "Phase 1: A and B send",
        [svg.link(node, c, 1) + svg.link(node, d, 1, svg.DOTTED) for node in (a, b)],
        {"*h*_A": (99, 161), "*h*_B": (221, 161), "*h*_AD": (82, 110), "*h*_BD": (238, 110)},
    )
    second = phase(
        "Phase 2: C relays, and serves D",
        [svg.link(c, node, 1) for node in (a, b, d)],
        {"*g*_A": (99, 161), "*g*_B": (221, 161), "*g*_D": (176, 124)},
    )
    (folder / "network.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 660 236" font-family="sans-serif" '
        'font-size="12" text-anchor="middle" color="#222">'
        '<rect width="660" height="236" fill="white"/>'  # so that it reads on a dark page
        f'{first}<g transform="translate(340)">{second}</g></svg>\n',
        encoding="utf-8",
    )


def take_screenshots(folder: Path) -> None:
    from playwright.sync_api import Page, sync_playwright

    from tests import browser

    with browser.serve() as (address, _), sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=browser.find_chromium(), args=browser.CHROMIUM_FLAGS
        )

        def visit(query: str, height: int) -> Page:
            page = chromium.new_page(viewport={"width": 1280, "height": height})
            page.goto(f"{address}/{query}")
            browser.settle(page)
            return page

        visit("", 876).screenshot(path=folder / "compare.png")
        visit("?rate_split=0.1", 720).screenshot(path=folder / "unequal_rates.png")
        page = visit("?rate_split=0.1&trials=20000&chart=outage", 900)
        page.get_by_role("button", name="Print figure").first.click()
        dialog = page.get_by_role("dialog")
        dialog.locator("img").wait_for()
        browser.settle(page)
        dialog.screenshot(path=folder / "print_dialog.png")


if __name__ == "__main__":
    draw_network(FOLDER)
    for chart in CHARTS:
        draw_chart(chart, FOLDER)
    if "--no-screenshots" not in sys.argv:
        take_screenshots(FOLDER)
