// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spectrum.h"

namespace gr::kaisac::dvbs2
{

/*!
 * Estimates a carrier's centre frequency, roll-off and symbol clock from the spectra of blocks of
 * samples.
 *
 * The two band edges of a linear modulation are copies of each other, one symbol rate apart. Their
 * power gives the centre frequency, and the phase between them gives the symbol timing. Neither
 * estimate needs carrier recovery or a feedback loop.
 */
class band_finder
{
public:
    using bins = std::vector<sample>;

    //! The search for the carrier covers `offset` plus or minus `reach`. Both are in units of the
    //! symbol rate.
    static constexpr double reach = 0.56;
    band_finder(double samples_per_symbol, double offset);

    int block_samples() const { return d_size; }
    //! Adds a block to the averaged spectrum, and returns that block's own spectrum.
    bins add(const sample* block);
    //! Estimates the symbol timing by correlating the two band edges in a block's spectrum, `own`.
    //! The phase of the result is the symbol clock's phase in the middle of that block.
    sample clock_line(const bins& own);

    //! The carrier's centre frequency in bins. It does not wrap around at half the sample rate.
    int centre() const { return d_centre; }
    double rolloff() const;
    //! Sets the centre frequency to `offset`, a more accurate estimate from the caller in units of
    //! the symbol rate. The class's own search pauses for the next `symbols` symbols.
    void hold(double offset, double symbols);

private:
    void find_centre();
    void find_rolloff();
    int wrapped(int bin) const { return (bin % d_size + d_size) % d_size; }

    double d_samples_per_symbol;
    // `d_size` is the FFT size, and `d_rate_bins` is the symbol rate in bins. The others are centre
    // frequencies in bins: `d_listed` is the user's setting, `d_centre` is the current estimate,
    // and `d_held` is the value most recently passed to `hold()`.
    int d_size, d_rate_bins, d_listed, d_centre, d_held;
    int64_t d_blocks = 0, d_held_until = 0;
    // The estimated roll-off, as an index into `rolloffs`. Until it is measured, 0.25 is assumed.
    size_t d_rolloff = 1;
    spectrum d_fft;
    // The FFT window, the averaged power spectrum, and the measured shape of the band edge.
    std::vector<float> d_window, d_power, d_edge;
    std::vector<std::vector<float>> d_edge_shapes; // The ideal edge for each roll-off.
};

} // namespace gr::kaisac::dvbs2
