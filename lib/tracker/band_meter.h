// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "line.h"
#include "noise_floor.h"
#include "spectrum.h"

#include <memory>

namespace gr::kaisac
{

//! The half-width of a carrier's peak in the spectrum of one frame (up to 0.1 s of samples). The
//! unit is the frequency resolution, 1 / frame length.
constexpr double tone_cells = 4;
//! A spur's power is multiplied by this factor before it is subtracted, because a spectrum search
//! measures that power only to within 0.8 dB.
constexpr double spur_allowance = 1.2;

//! The position of the tracked signal in the baseband, and the other signals known to be near it.
struct band_setting {
    double center_hz;
    passband usable;
    //! Whether the signal may be spread by phase noise or modulation. If so, its half-width is
    //! taken to be own_band_hz(), and otherwise only a few bins.
    bool wide;
    const std::vector<neighbour>& others;
    const std::vector<double>& sidebands_hz; //!< The offset of each sideband pair from the centre.
};

//! The results for one frame. A "neighbour" is another known carrier near the tracked signal.
struct band_reading {
    double noise_power; //!< The noise power per sample.
    //! The C/N0 in the signal's band, without neighbours and sidebands. It is NaN if noise alone
    //! could explain the power.
    double cn0_hz;
    double offset_hz; //!< The offset of the power's centroid from the band's centre.
    double sidebands_cn0_hz;
    //! The ID of a neighbouring carrier that was expected in the band but not found, or 0.
    int absent;
};

//! Measures, from the spectrum of each frame, the power in the tracked signal's band and the noise
//! on either side of it.
class band_meter
{
public:
    band_meter(double sample_rate_hz, double frame_s);

    //! Sets the decimation factor for the following frames: `span` samples are summed into each FFT
    //! input.
    void set_span(size_t span);
    size_t span() const { return d_span; }
    void start(double noise_power);

    //! Returns the largest number of samples that the next call of add_sum() may cover.
    size_t room() const { return d_span - d_summed; }
    void add_sum(phasor sum, size_t count);
    //! Mixes the samples down, decimates them and adds them to the frame. Use this instead of
    //! add_sum() at low decimation factors, where computing each short sum separately is too slow.
    template <typename Sample>
    void add_samples(const Sample* samples, size_t count, double cycles, double cycles_per_sample);

    band_reading end_frame(const band_setting& band);
    double noise_power() const { return d_noise.power(); }

private:
    struct sideband_sums {
        double all = 0;       // The power in all sideband pairs.
        double in_band = 0;   // The part of that power inside the signal's band.
        bool covered = false; // Whether other carriers lie on both sidebands of a pair.
    };

    double bin_hz() const { return d_sample_rate_hz / d_span / d_fft->size(); }
    void gather_flanks(const volk::vector<float>& power, const band_setting& band);
    double droop(double bins) const;
    sideband_sums sum_sidebands(const volk::vector<float>& power, const band_setting& band) const;
    //! Removes a neighbouring carrier from the spectrum `powers`. Returns the power that was in the
    //! carrier's bins, or NaN if some of those bins lie outside `powers`.
    double cut_out(const neighbour& other,
                   double center_hz,
                   double first_hz,
                   double step_hz,
                   std::vector<double>& powers,
                   bool keep_rest) const;

    double d_sample_rate_hz, d_frame_s;
    size_t d_span = 0;   // The decimation factor.
    size_t d_summed = 0; // The number of samples in `d_sum`.
    size_t d_filled = 0; // The number of FFT inputs filled in this frame.
    phasor d_sum;
    std::unique_ptr<spectrum> d_fft;
    std::vector<float> d_window;

    int d_group_bins = 0; // The number of bins averaged into each value of `d_flanks`.
    flanks d_flanks;
    std::vector<double> d_own;   // The spectrum of the signal's band, lowest bin first.
    std::vector<double> d_droop; // The decimator's power response in each bin of `d_own`.
    noise_floor d_noise;
    double d_last_power = 0; // The signal's power in the previous frame.
    // The tracked signal's C/N0. It is averaged over several frames only while another carrier
    // overlaps the signal and causes beats.
    running_mean d_cn0_hz;
    running_mean d_sidebands_share; // The mean ratio of sideband power to carrier power.
    // The value of `band_setting::wide` in the previous frame. When that flag turns on, the signal
    // may cover the bins in which the noise was measured, so those bins are chosen again.
    bool d_wide = false;
};

} // namespace gr::kaisac
