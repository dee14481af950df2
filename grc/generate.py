# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the GRC definitions from the blocks and their settings.

`./dev format` runs it, and a test fails if the files in the repository are out of date.
"""

import inspect
from pathlib import Path
from typing import Any

import yaml
from gnuradio import kaisac
from gnuradio.kaisac.blocks.dvbs2 import ROLLOFFS, STREAMS
from gnuradio.kaisac.settings import ABOUT, FIRST, OPEN, default_text, literal
from gnuradio.kaisac.values import Choice, Flag, Number, Numbers, Text

ROOT = Path(__file__).resolve().parents[1]
LABELS = {
    "beacon_source": "Beacon Source",
    "recording_source": "Recording Source",
    "gnss_source": "GNSS Source",
    "beacon_tracker": "Beacon Tracker",
    "orbit_geometry": "Orbit Geometry",
    "gf_differencer": "GF Differencer",
    "onset_detector": "Onset Detector",
    "risk_estimator": "Risk Estimator",
    "mcs_controller": "MCS Controller",
    "receiver": "Beacon Receiver",
    "dvbs2_modulator": "DVB-S2 Modulator",
    "dvbs2_decoder": "DVB-S2 Decoder",
    "dvbs2_receiver": "DVB-S2 Receiver",
}
# With a station's, these stand on the first tab and on the block's face.
BASIC = (*FIRST, "satellite", "stall_timeout_s", "duration_s", "cn0_dbhz", "rain", "symbol_rate_hz")
# These do too, except on the receiver, which has them all.
BASIC_ALONE = (
    *("elevation_deg", "combination", "false_alarm_rate", "threshold", "horizon_s", "policy"),
    *("flare_tecu", "flare_onset_s"),
)
EPOCHS = {"label": "epochs", "domain": "stream", "dtype": "f64", "vlen": kaisac.EPOCH.itemsize // 8}
SWITCHES = {
    "wide": ("Both tones in one input", "One wide input holds both tones."),
    "elevation_input": ("Elevation stream", "Adds an input with a float for each epoch."),
    "short_frames": ("Short frames", "16,200 bits in place of 64,800; they need 0.3 dB more."),
    "dummy_frames": ("Dummy frames", "Keeps the carrier up while the input pauses."),
}


def _enum(
    name: str, label: str, default: Any, options: list[Any], labels: list[str]
) -> dict[str, Any]:
    return {
        "id": name,
        "label": label,
        "dtype": "enum",
        "default": repr(default),
        "options": [repr(option) for option in options],
        "option_labels": labels,
    }


def _switch(name: str, label: str, default: bool) -> dict[str, Any]:
    return _enum(name, label, default, [False, True], ["No", "Yes"]) | {
        "dtype": "bool",
        "hide": "part",
    }


def _parameter(block: Any, name: str) -> dict[str, Any]:
    about, default = ABOUT[name], ABOUT[name].default
    kind, entry = about.kind, {"id": name, "label": about.label}
    if name in OPEN:
        entry |= {"dtype": "raw", "default": "None"}
    elif isinstance(kind, Choice):
        entry = _enum(name, about.label, default, list(kind.options), list(kind.options))
    elif isinstance(kind, Flag):
        entry = _switch(name, about.label, default)
    elif isinstance(kind, Text):
        entry |= {
            "dtype": "file_open" if kind.path and not kind.names else "string",
            "default": default,
        }
    else:
        dtype = "real_vector" if isinstance(kind, Numbers) else "int" if kind.whole else "real"
        entry |= {
            "dtype": dtype,
            "default": "samp_rate" if name == "sample_rate_hz" else literal(default),
        }
    if name in ("tle", "satellite", "site") and block not in (
        kaisac.orbit_geometry,
        kaisac.gnss_source,
    ):
        entry["hide"] = "${ 'none' if tle else 'part' }"
    if name not in BASIC + BASIC_ALONE * (block is not kaisac.receiver):
        many = block in (kaisac.receiver, kaisac.beacon_source)
        entry |= {"category": about.section.title() if many else "Advanced", "hide": "part"}
    return entry


def _checks(name: str) -> list[str]:
    """GRC shows a failed check's own text, so each begins with its reason."""
    kind, label = ABOUT[name].kind, ABOUT[name].label
    number = kind.item if isinstance(kind, Numbers) else kind
    if not isinstance(number, Number):
        return []
    within = f"{number.low:g} <= {{}} <= {number.high:g}"
    reason = f"'{label} must be from {number.low:g} to {number.high:g}'"
    if not isinstance(kind, Numbers):
        return [f"{reason} and ({f'{name} is None or ' * (name in OPEN)}{within.format(name)})"]
    counts = " or ".join(map(str, kind.counts))
    return [
        f"'{label} must have {counts} values' and len({name}) in {list(kind.counts)}",
        f"{reason} and all({within.format('x')} for x in {name})",
    ]


def _joint_checks(block: Any) -> list[str]:
    checks = []
    if "tones_hz" in block.SETTINGS:
        checks.append("'The tones must differ' and len(set(tones_hz)) == len(tones_hz)")
    if block is kaisac.orbit_geometry:
        checks.append("'Choose a TLE file' and len(tle) > 0")
    if block is kaisac.recording_source:
        checks += [
            "'Choose a recording' and len(path) > 0",
            "'Channels count from 1' and channel >= 1",
        ]
    if "tle" in block.SETTINGS:
        checks.append("'A TLE needs the site' and (not tle or len(site) == 3)")
    if "epoch_s" in block.SETTINGS:
        checks.append("'An epoch needs 64 samples' and sample_rate_hz * epoch_s >= 64")
        checks.append(
            "'Give one centre for each input' and len(centers_hz) in [0, 1 if wide else "
            "len(tones_hz)]"
        )
    return checks


def _message(name: str) -> dict[str, Any]:
    return {"id": name, "domain": "message", "optional": True}


def _ports(block: Any) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    def tones(dtype: str, single: str) -> list[dict[str, Any]]:
        first = {"label": "tone 1", "domain": "stream", "dtype": dtype}
        return [first, first | {"label": "tone 2", "hide": f"${{ {single} or len(tones_hz) < 2 }}"}]

    if block is kaisac.recording_source:
        return [], [{"label": "samples", "domain": "stream", "dtype": "complex"}]
    if block is kaisac.gnss_source:
        return [], [EPOCHS | {"optional": True}, _message("alert")]
    stream = {dtype: {"domain": "stream", "dtype": dtype} for dtype in ("byte", "complex")}
    if block is kaisac.dvbs2_modulator:
        data = stream["byte"] | {"hide": "${ stream == 'packets' }"}
        packets = _message("packets") | {"hide": "${ stream != 'packets' }"}
        return [data, _message("command"), packets], [stream["complex"]]
    if block is kaisac.dvbs2_receiver:
        return [stream["complex"]], [stream["byte"], _message("report"), _message("packets")]
    if block is kaisac.dvbs2_decoder:
        return [stream["complex"]], [stream["byte"], _message("report")]
    if block is kaisac.beacon_source:
        return [], tones("complex", "len(centers_hz) == 1")
    plot = {"domain": "stream", "dtype": "float", "optional": True, "hide": "${ not plots }"}
    outputs = [EPOCHS | {"optional": True}] + [{"label": name} | plot for name in block.PLOTS]
    inputs = tones("${ sample_type }", "wide") if "tones_hz" in block.SETTINGS else [dict(EPOCHS)]
    if block is kaisac.gf_differencer:
        inputs.append(
            {
                "label": "elevation_deg",
                "domain": "stream",
                "dtype": "float",
                "hide": "${ not elevation_input }",
            }
        )
    if block in (kaisac.gf_differencer, kaisac.receiver):
        inputs.append(_message("elevation"))
    if block in (kaisac.risk_estimator, kaisac.receiver):
        inputs += [_message("report"), _message("alert")]
    if block in (kaisac.mcs_controller, kaisac.receiver):
        outputs.append(_message("command"))
    return inputs, outputs


def definition(name: str) -> dict[str, Any]:
    block = getattr(kaisac, name)
    own = inspect.signature(block.__init__).parameters
    switches = [switch for switch in SWITCHES if switch in own]
    settings = dict.fromkeys(name for name in (*BASIC, *block.SETTINGS) if name in block.SETTINGS)
    parameters = [_parameter(block, setting) for setting in settings]
    parameters += [_switch(switch, SWITCHES[switch][0], own[switch].default) for switch in switches]
    arguments = [f"{argument}=${{{argument}}}" for argument in (*block.SETTINGS, *switches)]
    if "path" in own:
        parameters[:0] = [
            {"id": "path", "label": "File", "dtype": "file_open", "default": ""},
            {"id": "channel", "label": "Channel", "dtype": "int", "default": "1"},
        ]
        arguments[:0] = ["path=${path}", "channel=${channel}"]
    if "source" in own:
        label = "Port, or list of files"
        parameters.insert(
            0, {"id": "source", "label": label, "dtype": "raw", "default": "'/dev/ttyACM0'"}
        )
        arguments.insert(0, "source=${source}")
    if "sample_type" in own:
        types = {"options": ["fc32", "sc16"], "option_labels": ["Complex float32", "Complex int16"]}
        parameters.append(
            {
                "id": "sample_type",
                "label": "Sample type",
                "dtype": "enum",
                "default": "fc32",
                **types,
                "hide": "part",
            }
        )
        arguments.append("sample_type='${sample_type}'")
    if "rolloff" in own:
        labels = list(map(str, ROLLOFFS))
        parameters.append(_enum("rolloff", "Roll-off", ROLLOFFS[0], list(ROLLOFFS), labels))
        arguments.append("rolloff=${rolloff}")
    if "stream" in own:
        labels = ["Any bytes", "MPEG transport stream", "IP packets (GSE)"]
        kinds = {"dtype": "enum", "default": STREAMS[0], "options": list(STREAMS)}
        parameters.append({"id": "stream", "label": "Stream", **kinds, "option_labels": labels})
        arguments.append("stream='${stream}'")
    if "offset_hz" in own:
        parameters[1:1] = [
            _parameter(block, "sample_rate_hz"),
            {"id": "offset_hz", "label": "Carrier's offset (Hz)", "dtype": "real", "default": "0"},
        ]
        arguments += ["sample_rate_hz=${sample_rate_hz}", "offset_hz=${offset_hz}"]
    if hasattr(block, "PLOTS"):
        parameters.append(_switch("plots", "Show plot outputs", True))

    inputs, outputs = _ports(block)
    live = [setting for setting in block.SETTINGS if f"set_{setting}" in vars(block)]
    checks = [check for setting in block.SETTINGS for check in _checks(setting)] + _joint_checks(
        block
    )
    meanings = [
        (
            ABOUT[s].label,
            ABOUT[s].meaning
            + f" None gives {default_text(s)}." * (s in OPEN)
            + " Can change while running." * (s in live),
        )
        for s in settings
    ]
    meanings += [SWITCHES[switch] for switch in switches]
    paragraphs = [" ".join(part.split()) for part in inspect.getdoc(block).split("\n\n")[:-1]]
    return {
        "id": f"kaisac_{name}",
        "label": LABELS[name],
        "category": "[Ka ISAC]",
        "flags": ["python"],
        "parameters": parameters,
        "inputs": inputs,
        "outputs": outputs,
        "asserts": [f"${{ {check} }}" for check in checks],
        "templates": {
            "imports": "from gnuradio import kaisac",
            "make": f"kaisac.{name}(\n"
            + "".join(f"    {argument},\n" for argument in arguments)
            + ")",
            "callbacks": [f"set_{setting}(${{{setting}}})" for setting in live],
        },
        "documentation": "\n\n".join(
            [*paragraphs, "\n".join(f"{label}: {text}" for label, text in meanings)]
        ),
        "file_format": 1,
    }


class _Dumper(yaml.SafeDumper):
    def represent_str(self, text: str) -> yaml.Node:
        return self.represent_scalar("tag:yaml.org,2002:str", text, "|" if "\n" in text else None)


_Dumper.add_representer(str, _Dumper.represent_str)


def generated() -> dict[Path, str]:
    note = "# Written by generate.py: change the block or its settings, then run ./dev format.\n"
    return {
        ROOT / "grc" / f"kaisac_{name}.block.yml": note
        + yaml.dump(definition(name), Dumper=_Dumper, sort_keys=False, width=200)
        for name in LABELS
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text)
