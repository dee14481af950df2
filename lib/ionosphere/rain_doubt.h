// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/highest_level.h"

namespace gr::kaisac
{

// Rain attenuation in dB is proportional to pow(frequency, rain_exponent). The value comes from Mie
// scattering in typical rain at 19.7, 20.2 and 39.4 GHz.
constexpr double rain_exponent = 1.72;

/*!
 * Estimates how much of a change in slant TEC may be caused by rain.
 *
 * Raindrops delay the two tones by different amounts, and the difference depends on the drop size.
 * The effect therefore cannot be subtracted. It is treated as an uncertainty that grows with the
 * depth of the fade and with its change.
 */
class rain_uncertainty
{
public:
    void add(const epoch& now)
    {
        const double cn0_dbhz = now.tone[0].cn0_dbhz;
        if (std::isnan(cn0_dbhz + now.dstec_tecu))
            return;
        if (d_level_db.count == 0)
            d_tecu_per_db = largest_tecu_per_db(now.tone[0].sky_hz, now.tone[1].sky_hz);
        d_latest_db = cn0_dbhz + (std::isnan(now.range_m) ? 0 : 2 * to_db(now.range_m / 1e6));
        d_level_db.add(d_latest_db, scintillation_mean_s / now.epoch_s);
        d_depth_db = d_clear.add(d_latest_db, now.time_s, now.epoch_s) - d_level_db.value;
    }

    //! Only the difference between two results is meaningful: it is the largest false change in TEC
    //! that rain could have caused between the two calls. The result is tone 1's range-corrected
    //! level in dB, times the worst-case TEC error per dB of fade.
    double latest_tecu() const { return d_tecu_per_db * d_latest_db; }
    double smooth_tecu() const { return d_tecu_per_db * d_level_db.value; }
    bool known() const { return d_level_db.count > 0; }

    //! Even in a constant fade, the raindrops' size changes, so the error in the measured TEC
    //! drifts. Returns the variance of that drift over `span_s`.
    double drift_tecu2(double span_s) const
    {
        return square(size_share * d_tecu_per_db * std::max(d_depth_db, 0.0)) *
               std::min(2 * span_s / size_memory_s, 1.0);
    }

private:
    // Returns the largest TEC error per dB of rain fade on tone 1.
    //
    // Rain delays the two tones unequally, and the difference (`path_m`) is mistaken for TEC. It is
    // modelled as 13.7 micrometres per GHz of tone spacing and per dB of fade on the lower tone.
    // That matches the worst case of Mie scattering for 20.2 and 19.7 GHz (0.13 TECU/dB), and
    // slightly exceeds it for 19.7 and 39.4 GHz (0.30 TECU/dB).
    static double largest_tecu_per_db(double first_hz, double second_hz)
    {
        const double path_m = 13.7e-6 * std::abs(first_hz - second_hz) / 1e9;
        const double m_per_tecu = 40.3e16 * std::abs(1 / square(first_hz) - 1 / square(second_hz));
        // The fade at the lower of the two frequencies, per dB of fade at `first_hz`.
        const double lower_fade = std::pow(std::min(first_hz, second_hz) / first_hz, rain_exponent);
        return m_per_tecu > 0 ? lower_fade * path_m / m_per_tecu : 0;
    }

    // Rain causes an error in the measured TEC. As the drop size changes, that error varies by the
    // fraction `size_share` over `size_memory_s`. Both values are assumptions, not measurements.
    static constexpr double size_share = 0.2, size_memory_s = 900;

    highest_level d_clear;
    running_mean d_level_db;
    double d_tecu_per_db = 0, d_latest_db = 0, d_depth_db = 0;
};

} // namespace gr::kaisac
