# SPDX-License-Identifier: GPL-3.0-or-later
"""Reduces a column's heading to standard words, ignoring case, punctuation and abbreviations."""

import re
import unicodedata
from functools import cache

_PHRASES = {
    r"(?<=[cbs])\W*n\W?(0|zero)|(?<=\b[ce])\W+no\b|(?<=\be[bs])\W+no\b": "no ",
    r"carrier\W*to\W*noise\W*density": " cno ",
    r"(carrier|signal)\W*to\W*noise|\b[cs]\W+n\b": " snr ",
    r"\bd\W+b": "db",
    r"\b([munp])\W+w\b": r"\1w",
    r"db\W*hz": " dbhz ",
    r"day\W*of\W*(the\W*)?year": " doy ",
    "%": " percent ",
    "°": " deg ",
    "\N{GREEK SMALL LETTER MU}": "u",
}
# Matches the letter "V" where it means vertical polarisation rather than volts. That is the case if
# the letter stands alone as a word, or if "dB" follows later in the heading.
_VERTICAL = re.compile(r"(?<= )V(?![^ -])|(?<![a-zA-Z])[Vv](?=[\W_].*(?i:db))")
# Each line gives a standard word, followed by its synonyms.
_SYNONYMS = """
    time t zeit timestamp stamp ts datetime epoch unix posix elapsed
    date datum
    utc gmt ut zulu z
    s sec secs second seconds sod
    ms msec millis millisecond milliseconds
    us usec micros microseconds
    ns nanos nanoseconds
    min mins minute minutes
    h hr hrs hour hours
    year yr
    month
    day
    level levels lvl lev pegel power pwr strength amplitude amp ampl magnitude rssi rsl rxl
    signal sig carrier
    beacon bcn
    fade fading rain
    attenuation atten attn att loss
    cno
    esno mer
    ebno
    snr cnr sinr cn
    modem demod demodulator
    phase phi
    elevation
    el elev
    freq frequency
    lock locked
    sync synced
    w watt watts
    mw milliwatt milliwatts
    uw microwatt microwatts
    nw nanowatt nanowatts
    pw picowatt picowatts
    deg degree degrees
    rad radian radians
    cycles cycle cyc turns
    percent pct
    v volt volts voltage mv
    rx receive received
    tx transmit transmitted uplink
    max maximum peak
    minimum
    sigma std stdev stddev rms variance var
    error err
    ref reference nominal baseline clear
    temperature temp
    required req threshold needed
    efficiency eff se
    mcs modcod name mode
    modulation mod constellation
    fec code coding
"""
_OTHER_WORDS = """db dbm dbw dbfs dbuv dbmv dbhz hz of input noise quality local tone channel ch
    spectral mean avg"""
_WORDS = {word: line.split()[0] for line in _SYNONYMS.splitlines() for word in line.split()}
_WORDS |= {word: word for word in _OTHER_WORDS.split()}


def _split(text: str) -> list[str] | None:
    """Split a run-together name such as `beaconleveldbm` into known words, or return None.

    A single final letter is split off only after a word of four or more letters. For example,
    `powerw` gives `power` and `w` (watts), but `pwrw` gives None.
    """
    if text in _WORDS:
        return [text]
    for end in range(min(len(text) - 1, 12), 1, -1):
        if (
            text[:end] in _WORDS
            and (end > 3 or len(text) - end > 1)
            and (rest := _split(text[end:]))
        ):
            return [text[:end], *rest]
    return None


@cache
def words_of(heading: str) -> frozenset[str]:
    """Return a heading's standard words, such as `level` and `mw` for `RSSI [mW]`.

    Unknown words and numbers are kept.
    """
    text = unicodedata.normalize("NFKC", heading[:200].replace("º", "°"))
    text = _VERTICAL.sub("vertical", text).lower().replace("_", " ")
    for pattern, word in _PHRASES.items():
        text = re.sub(pattern, word, text)
    parts = re.findall(r"[a-z]{1,30}|\d+(?:\.\d+)?", text)
    return frozenset(_WORDS.get(word, word) for part in parts for word in _split(part) or [part])
