# SPDX-License-Identifier: GPL-3.0-or-later
"""Generates the GRC block definitions from blocks.yaml, the block classes and their settings.

`./dev format` runs this script, and a test fails if the files in the repository are out of date.
"""

import inspect
import re
from collections import Counter
from pathlib import Path
from typing import Any

import yaml
from gnuradio import kaisac
from gnuradio.kaisac.blocks.chain_core import UNKNOWN_READS
from gnuradio.kaisac.blocks.displays import message_keys
from gnuradio.kaisac.blocks.dvbs2 import ROLLOFFS, STREAMS
from gnuradio.kaisac.blocks.fields import READABLE, WRITABLE
from gnuradio.kaisac.control.ladder_file import read_ladder
from gnuradio.kaisac.settings import ABOUT, OPEN, default_text, literal
from gnuradio.kaisac.settings.link import LADDERS
from gnuradio.kaisac.settings.part import PAPER_PRESET
from gnuradio.kaisac.values import Choice, Flag, Number, Numbers, Text

FOLDER = Path(__file__).resolve().parent
CATALOG = yaml.safe_load((FOLDER / "blocks.yaml").read_text())
OPTIONS = {
    "{message_keys}": message_keys(),
    "{streams}": STREAMS,
    "{rolloffs}": ROLLOFFS,
    "{modcods}": read_ladder("dvbs2")[0],
}
YES_OR_NO = {"dtype": "bool", "options": ["False", "True"], "option_labels": ["No", "Yes"]}
# Smaller tabs are merged into "More", because many tabs would push the Documentation tab out of the
# dialog.
LEAST_ON_A_TAB = 5

# Each entry gives a deciding setting and a condition. If the block has the deciding setting, the
# parameter is shown only while the condition is true. The conditions use `in` because GRC includes
# the quotes in an enum's value.
# No parameter may depend on a list that can be typed into, such as `ladder`. GRC would rebuild the
# dialog at the first key, and lose the rest of the typing.
SHOWN_ONLY_IF = {
    "channel_delay_s": ("tones_hz", "len(tones_hz) > 1"),
    "satellite": ("tle", "tle"),
    "elevation_mask_deg": ("tle", "tle"),
    "false_alarm_rate": ("threshold", "not threshold"),
    "high_pass_s": ("detector", "'paper' in detector + preset"),
    "process_noise": ("filter", "'paper' in filter + preset"),
    "background_s": ("filter", "'paper' not in filter + preset"),
    "longest_hold_s": ("filter", "'paper' not in filter + preset"),
    "uplink_limit_db": ("uplink_hz", "uplink_hz"),
    "fade_time_s": ("fade_depth_db", "fade_depth_db"),
    "fade_width_s": ("fade_depth_db", "fade_depth_db"),
}
OWN_POLICY = {
    "id": "own_policy",
    "label": "Own policy",
    "dtype": "raw",
    "default": "None",
    "hide": "part",
    "about": "A function from a Python Module block, such as my_module.my_policy, which takes the "
    "place of Policy. It gets a kaisac.PolicyInput, and returns an MCS.",
}
# These parameters are shown on the block in the canvas only when they have a value.
HIDDEN_WHILE_EMPTY = ("lo_hz", "rungs", "rain", "sample_format", "site", "trust_center")


def _inherits(block: Any, name: str) -> bool:
    return name in getattr(block, "INHERITED", ())


def _is_open(block: Any, name: str) -> bool:
    """Return whether None is this parameter's default."""
    return (name in OPEN or _inherits(block, name)) and not isinstance(ABOUT[name].kind, Text)


def _editor(block: Any, name: str) -> dict[str, Any]:
    """Return the GRC type, default and options for a setting."""
    kind, default = ABOUT[name].kind, ABOUT[name].default
    if _is_open(block, name):
        return {"dtype": "raw", "default": "None"}
    if isinstance(kind, Choice):
        options = {"options": list(map(repr, kind.options)), "option_labels": list(kind.options)}
        return {"dtype": "enum", "default": repr(default), **options}
    if isinstance(kind, Flag):
        return YES_OR_NO | {"default": repr(default)}
    if isinstance(kind, Text):
        default = "" if _inherits(block, name) else default
        if not kind.names:
            return {"dtype": "file_open" if kind.path else "string", "default": default}
        # GRC shows a string with options as a drop-down list that also accepts a typed file name.
        blank = {"": "As the Risk Estimator" if _inherits(block, name) else "None"}
        labels = ({} if default else blank) | {one: one for one in kind.names}
        options = {"options": list(labels), "option_labels": list(labels.values())}
        return {"dtype": "string", "default": default, **options}
    dtype = "real_vector" if isinstance(kind, Numbers) else "int" if kind.whole else "real"
    return {
        "dtype": dtype,
        "default": "samp_rate" if name == "sample_rate_hz" else literal(default),
    }


def _setting_parameter(block: Any, name: str, is_general: bool) -> dict[str, Any]:
    about = ABOUT[name]
    entry = {"id": name, "label": about.label, **_editor(block, name)}
    if not is_general:
        entry["category"] = "Link" if _inherits(block, name) else about.section.title()
    hide = "'none'" if is_general else "'part'"
    if is_general and _is_open(block, name):
        hide = f"('part' if {name} is None else 'none')"
    elif name == "preset":
        hide = "('none' if 'paper' in preset else 'part')"
    elif is_general and name in HIDDEN_WHILE_EMPTY:
        hide = f"('none' if {name} else 'part')"
    if name in PAPER_PRESET:
        hide = f"{hide} if 'paper' not in preset else 'all'"
    decider, condition = SHOWN_ONLY_IF.get(name, ("", ""))
    if decider in block.SETTINGS and block is not kaisac.orbit_geometry:
        hide = f"{hide} if {condition} else 'all'"
    entry["hide"] = f"${{ {hide} }}" if " " in hide else hide.strip("'")
    entry["about"] = about.meaning
    if _inherits(block, name):
        entry["about"] = "Leave it as it is to take the Risk Estimator's value."
    elif name in OPEN:
        entry["about"] += f" None gives {default_text(name)}."
    return entry


def _checks(block: Any, name: str) -> list[str]:
    """Return GRC's assertions for a setting.

    GRC displays the source of a failed assertion, so each one begins with a string that explains
    it.
    """
    kind, label = ABOUT[name].kind, ABOUT[name].label
    if name == "ladder":
        is_file = "'.' in ladder or '/' in ladder or __import__('os').path.isfile(ladder)"
        names = (*LADDERS, "") if _inherits(block, name) else LADDERS
        reason = f"'{label} must be one of {', '.join(LADDERS)}, or a CSV file'"
        return [f"{reason} and (ladder.strip().lower() in {names} or {is_file})"]
    number = kind.item if isinstance(kind, Numbers) else kind
    if not isinstance(number, Number):
        return []
    within = f"{number.low:g} <= {{}} <= {number.high:g}"
    reason = f"'{label} must be from {number.low:g} to {number.high:g}'"
    if not isinstance(kind, Numbers):
        unset = f"{name} is None or " if _is_open(block, name) else ""
        return [f"{reason} and ({unset}{within.format(name)})"]
    counts = " or ".join(map(str, kind.counts))
    return [
        f"'{label} must have {counts} values' and len({name}) in {list(kind.counts)}",
        f"{reason} and all({within.format('x')} for x in {name})",
    ]


def _asserts(block: Any, entry: dict[str, Any]) -> list[str]:
    settings = getattr(block, "SETTINGS", ())
    checks = [check for name in settings for check in _checks(block, name)]
    if "tones_hz" in settings:
        checks.append("'The tones must differ' and len(set(tones_hz)) == len(tones_hz)")
    if "tle" in settings:
        checks.append("'A TLE needs the site' and (not tle or len(site) == 3)")
    for check in entry.get("asserts", []):
        checks.append(
            check.replace("{readable}", str(READABLE)).replace("{writable}", str(WRITABLE))
        )
    return [f"${{ {check} }}" for check in checks]


def _parameters(block: Any, entry: dict[str, Any]) -> list[dict[str, Any]]:
    general = entry.get("general", [])
    of_settings = [
        _setting_parameter(block, name, name in general)
        for name in dict.fromkeys([*general, *getattr(block, "SETTINGS", ())])
    ]
    sizes = Counter(one.get("category") for one in of_settings)
    for one in of_settings:
        if "category" in one and sizes[one["category"]] < LEAST_ON_A_TAB:
            one["category"] = "More"
    own = [dict(one) for one in entry.get("parameters", [])]
    for one in own:
        if isinstance(one.get("options"), str):
            one["options"] = list(map(str, OPTIONS[one["options"]]))
    first, rest = of_settings[: len(general)], of_settings[len(general) :]
    return own + first + rest if entry.get("parameters_first") else first + own + rest


def _ports(block: Any, listed: list[Any]) -> list[dict[str, Any]]:
    plot = {"domain": "stream", "dtype": "float", "optional": True, "hide": "${ not plots }"}
    ports = []
    for port in listed:
        if port == "plots":
            ports += [{"label": name} | plot for name in block.PLOTS]
        elif isinstance(port, str):
            ports.append({"id": port, "domain": "message", "optional": True})
        else:
            ports.append(dict(port))
    return ports


def _argument(block: Any, parameter: dict[str, Any]) -> str:
    name = parameter["id"]
    value = f"'${{{name}}}'" if parameter.get("quoted") else f"${{{name}}}"
    if _inherits(block, name) and not _is_open(block, name):
        value += " or None"
    # GRC passes every parameter, so this one must be None or it would override the preset.
    if name in PAPER_PRESET:
        value = f"""${{ 'None' if 'paper' in preset else {name} }}"""
    if name == "policy":
        value = f"${{own_policy}} or {value}"
    return f"    {name}={value},\n"


def _unwrapped(text: str) -> str:
    """Join the lines of each paragraph and list item, because GRC wraps the text itself."""
    return re.sub(r"(?<=\S)\n(?![\n-])(?=\S)", " ", text.strip())


def _documentation(
    block: Any, entry: dict[str, Any], parameters: list[Any], live: list[str]
) -> str:
    text = entry["about"].replace("{readable_names}", ", ".join(READABLE))
    plots = "".join(
        f"- {name}: {CATALOG['plots'][name]} It reads {UNKNOWN_READS.get(name, 0)} while unknown.\n"
        for name in (block.PLOTS if "plots" in entry.get("outputs", []) else ())
    )
    if "{messages}" in text:
        text = text.replace("{messages}", plots + CATALOG["messages"])
    else:
        text += plots
    if not parameters:
        return _unwrapped(text)
    underlined = "Only the underlined ones can" if live else "None of them can"
    lines = [f"- {one['label']}: {one['about']}" for one in parameters]
    heading = f"Parameters ({underlined.lower()} change while the flowgraph runs)"
    return "\n".join([_unwrapped(text), "", heading, *lines])


def definition(name: str) -> dict[str, Any]:
    block, entry = getattr(kaisac, name), CATALOG["blocks"][name]
    parameters = _parameters(block, entry)
    assert {one["id"] for one in parameters} == set(inspect.signature(block).parameters), name
    live = [one["id"] for one in parameters if f"set_{one['id']}" in vars(block)]
    make = f"kaisac.grc.{name}(\n{''.join(_argument(block, one) for one in parameters)})"
    if "policy" in getattr(block, "SETTINGS", ()):
        at = [one["id"] for one in parameters].index("policy")
        parameters.insert(at + 1, parameters[at] | OWN_POLICY)
        del parameters[at + 1]["options"], parameters[at + 1]["option_labels"]
    if "plots" in entry.get("outputs", []):
        about = "Shows the float outputs, which have one value for each epoch."
        plots = {"id": "plots", "label": "Show float outputs", "default": "True", "hide": "part"}
        parameters.append(plots | YES_OR_NO | {"about": about})
    documentation = _documentation(block, entry, parameters, live)
    if entry.get("widget"):
        parameters.append(
            {"id": "gui_hint", "label": "GUI Hint", "dtype": "gui_hint", "hide": "part"}
        )
        make += "\nself._${id}_win = self.${id}.qwidget()\n${gui_hint() % ('self._%s_win' % id)}"
    return {
        "id": f"kaisac_{name}",
        "label": entry["label"],
        "category": f"[Ka ISAC]/{entry['folder']}",
        "flags": ["python", "need_qt_gui"] if entry.get("widget") else ["python"],
        "parameters": [
            {key: value for key, value in one.items() if key not in ("about", "quoted")}
            for one in parameters
        ],
        "inputs": _ports(block, entry.get("inputs", [])),
        "outputs": _ports(block, entry.get("outputs", [])),
        "asserts": _asserts(block, entry),
        "templates": {
            "imports": "from gnuradio import kaisac",
            "make": make,
            "callbacks": [f"set_{one}(${{{one}}})" for one in live],
        },
        "documentation": documentation,
        "file_format": 1,
    }


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_str(self, text: str) -> yaml.Node:
        return self.represent_scalar("tag:yaml.org,2002:str", text, "|" if "\n" in text else None)


_Dumper.add_representer(str, _Dumper.represent_str)


def generated() -> dict[Path, str]:
    note = "# Written by generate.py: change blocks.yaml or the block, then run ./dev format.\n"
    return {
        FOLDER / f"kaisac_{name}.block.yml": note
        + yaml.dump(definition(name), Dumper=_Dumper, sort_keys=False, width=200)
        for name in CATALOG["blocks"]
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text)
