// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mixer.h"

namespace gr::kaisac
{

//! A snapshot (the samples of one spectrum search), mixed down from one frequency and decimated.
//! Time is counted from the middle of the snapshot.
struct narrow_band {
    // This sample rate is wide enough for a carrier's Doppler sweep during one snapshot.
    static constexpr double narrow_rate_hz = 8000;

    volk::vector<sample> values;
    //! The sample interval, the time of the first value, and the snapshot's length.
    double step_s, first_s, length_s;

    narrow_band(const std::vector<sample>& snapshot, double sample_rate_hz, double freq_hz)
    {
        const size_t span = std::max(1.0, sample_rate_hz / narrow_rate_hz);
        const double cycles_per_sample = freq_hz / sample_rate_hz;
        values.resize(snapshot.size() / span);
        step_s = span / sample_rate_hz;
        length_s = snapshot.size() / sample_rate_hz;
        first_s = (span - 1.0 - snapshot.size()) / 2 / sample_rate_hz;
        mixer down(span);
        for (size_t k = 0; k < values.size(); k++) {
            phasor sum = 0;
            for (size_t at = k * span; at < (k + 1) * span; at += down.piece_size())
                sum += down.mix(&snapshot[at], std::min(down.piece_size(), (k + 1) * span - at),
                                cycles_per_sample * at, cycles_per_sample);
            values[k] = sample(sum / double(span));
        }
    }

    double time_s(double index) const { return first_s + index * step_s; }

    //! Removes a chirp and returns the mean of the values. The values can be divided into `parts`
    //! equal parts, of which only number `part` is averaged.
    phasor project(double freq_hz, double rate_hz_s, size_t part = 0, size_t parts = 1) const
    {
        const size_t first = values.size() * part / parts,
                     last = values.size() * (part + 1) / parts;
        phasor sum = 0;
        const double t = time_s(first);
        phasor turned = turn(-(freq_hz + rate_hz_s * t / 2) * t);
        phasor step = turn(-(freq_hz + rate_hz_s * (t + step_s / 2)) * step_s);
        const phasor bend = turn(-rate_hz_s * square(step_s));
        for (size_t k = first; k < last; k++, turned *= step, step *= bend)
            sum += phasor(values[k]) * turned;
        return sum / double(last - first);
    }

    volk::vector<sample> chirp(double rate_hz_s, double pivot_s) const
    {
        volk::vector<sample> table(values.size());
        for (size_t k = 0; k < table.size(); k++)
            table[k] = sample(turn(-rate_hz_s * square(time_s(k) - pivot_s) / 2));
        return table;
    }
};

} // namespace gr::kaisac
