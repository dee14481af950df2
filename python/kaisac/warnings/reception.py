# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings of `kaisac receive`."""

from .entry import Entry

# fmt: off
RECEPTION = (
    Entry(
        "no_frames",
        "`kaisac receive` decoded no frame.",
        "Check the sample rate and `gold_code`. Leave out `--symbol-rate` to list the carriers in "
        "the band, or widen the search with `--search`.",
        message={
            "failed": "Frames were found, but none was decoded.",
            "given": "No frame was decoded. Check the sample rate and the symbol rate; the symbol "
            "rate must be right to within 2 %. Leave out --symbol-rate to search the whole band "
            "for carriers.",
            "searched": "No frame was decoded. The search covered the whole band, and symbol "
            "rates from {lowest_khz:.3g} ksym/s up."}),
    Entry(
        "frames_failed",
        "Frames were found but could not be decoded. The message gives the likely cause.",
        "For a weak signal, use a lower MODCOD. For phase noise, use an LNB with a PLL, a higher "
        "symbol rate, or QPSK with pilots. Otherwise check `gold_code` and the radio's gain.",
        message={
            "weak": "{count} frames were lost because their Es/N0 was too low for their MODCOD.",
            "phase_noise": "{count} frames were lost because the carrier's phase moved too fast. "
            "The LNB is probably too noisy for this symbol rate and MODCOD.",
            "scrambling": "{count} frames were lost because their pilots do not match the "
            "scrambling code. Give the carrier's code with --set gold_code=N.",
            "unknown": "{count} frames were lost at a sufficient Es/N0. Samples may have been "
            "dropped, the signal may be distorted, or gold_code may be wrong."}),
    Entry(
        "frames_skipped",
        "Some frames were skipped, because they are DVB-S2X or belong to another input stream.",
        "Choose a stream with `--input-stream`. DVB-S2X needs another receiver.",
        message={
            "unsupported": "{count} frames have a DVB-S2X or reserved MODCOD, and were skipped.",
            "streams": "{count} frames belong to other input streams ({numbers}) and were skipped. "
            "Stream {taken} was used; choose another with --input-stream."}),
    Entry(
        "packets_missing",
        "Some packets are missing from the output, although their frames were decoded.",
        "If the stream breaks between two consecutive decoded frames, the transmitter has dropped "
        "packets. To get packets that are not IP, use `--bbframes`.",
        message={
            "transport": "The transport stream breaks {count} times between consecutive decoded "
            "frames, so the transmitter has dropped packets.",
            "gse": "{count} fragmented GSE packets were incomplete or had a wrong CRC.",
            "other": "{count} GSE packets were skipped because they do not contain IP."}),
    Entry(
        "carrier_elsewhere",
        "The decoded carrier is further from the frequency in `--tones` than its symbol rate.",
        "Unless the LNB's frequency error is that large, this is a neighbouring carrier. Narrow "
        "the search with `--search`.",
        message="The decoded carrier is {away_khz:+.0f} kHz from --tones. Either the LNB's "
        "frequency error is that large, or this is another carrier."),
)
