"""What the Channels page calls its controls, on them and in messages about them."""

from typing import Any

from cogtwr.model.axis_roles import ANTENNA, PARTS, REALISATION, USER

INDEX = "index"
ROLE_LABELS = {
    ANTENNA: "Relay antennas",
    USER: "Users",
    REALISATION: "Realisations",
    PARTS: "Real and imaginary",
    INDEX: "Take one index",
}
PICKED, DRAWN = "Picked", "Drawn at random"
DROPS = {
    "drop_nan": "Drop realisations with missing values",
    "drop_silent": "Leave out all-zero users",
}
_CONTROLS = {
    **{option: f"the box “{label}”" for option, label in DROPS.items()},
    "names": "the menus for the links",
    "axes": "the menus for the axes",
    "antenna_axis": "the menus for the axes",
    "array": "the menu “Array”",
    "users": f"“{PICKED}”",
    "triples": f"“{DRAWN}”",
    "seed": "“Seed”",
    "normalise": "“Levels”",
    "max_bytes": "cogtwr on your own machine, or ask the host to raise COGTWR_MAX_UPLOAD_MB",
}


def control(option: str, value: Any = None) -> str:
    """An option as a message on the page names it."""
    if option == "axes" and value:
        return "the roles " + ", ".join(
            f"“{ROLE_LABELS.get(x, ROLE_LABELS[INDEX])}”" for x in value
        )
    if option == "users" and value:
        return f"users {value[0]}, {value[1]} and {value[2]}"
    if option == "names" and value and None in value.values():
        return f"“Not given” for {', '.join(value)}"
    return _CONTROLS[option]


def kept(name: str, file_key: str) -> dict[str, Any]:
    """The arguments that keep a control's value across pages, for as long as its file is held."""
    return {"key": f"{name}-{file_key}", "persist_state": "session"}
