// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "line.h"
#include "noise_floor.h"
#include "spectrum.h"

#include <memory>

namespace gr::kaisac
{

//! How far a carrier reaches to each side. A cell is the reciprocal of the frame's length.
constexpr double tone_cells = 4;
//! A survey gives a carrier's power to 0.8 dB.
constexpr double spur_allowance = 1.2;

//! Where a band lies in the baseband, and what else is known to be there.
struct band_setting {
    double center_hz;
    passband usable;
    bool wide;
    const std::vector<neighbour>& others;
    const std::vector<double>& sidebands_hz; //!< how far from the centre each pair lies
};

struct band_reading {
    double noise_power; //!< per sample
    double cn0_hz;      //!< of all else in the line's own band; NaN if noise could have given it
    double offset_hz;   //!< of that power's centre
    double sidebands_cn0_hz;
    int absent; //!< the number of a neighbour in the band that was not there, or 0
};

//! The spectrum of each frame around the oscillator: the power in it, and the noise beside it.
class band_meter
{
public:
    band_meter(double sample_rate_hz, double frame_s);

    //! Sums this many samples into each value, from the next frame on.
    void set_span(size_t span);
    size_t span() const { return d_span; }
    void start(double noise_power);

    //! How many samples the next sum may hold.
    size_t room() const { return d_span - d_summed; }
    void add_sum(phasor sum, size_t count);
    //! Mixes samples itself, for spans too short to be worth the mixer's call.
    template <typename Sample>
    void add_samples(const Sample* samples, size_t count, double cycles, double cycles_per_sample);

    band_reading end_frame(const band_setting& band);
    double noise_power() const { return d_noise.power(); }

private:
    struct sideband_sums {
        double all = 0, in_band = 0;
        bool covered = false; // other lines lie on both of a pair
    };

    double bin_hz() const { return d_sample_rate_hz / d_span / d_fft->size(); }
    void gather_flanks(const volk::vector<float>& power, const band_setting& band);
    double droop(double bins) const;
    sideband_sums sum_sidebands(const volk::vector<float>& power, const band_setting& band) const;
    //! Returns the power that was there, or NaN if its place is not wholly in `powers`.
    double cut_out(const neighbour& other,
                   double center_hz,
                   double first_hz,
                   double step_hz,
                   std::vector<double>& powers,
                   bool keep_rest) const;

    double d_sample_rate_hz, d_frame_s;
    size_t d_span = 0, d_summed = 0, d_filled = 0;
    phasor d_sum;
    std::unique_ptr<spectrum> d_fft;
    std::vector<float> d_window;

    int d_group_bins = 0;
    flanks d_flanks;
    std::vector<double> d_own, d_droop; // the line's own band, from its lowest bin
    noise_floor d_noise;
    double d_last_power = 0;
    running_mean d_cn0_hz, d_sidebands_share;
    bool d_wide = false;
};

} // namespace gr::kaisac
