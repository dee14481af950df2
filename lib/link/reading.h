// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

//! One measurement of a beacon's level or of a modem's Es/N0, with the details needed to check it.
struct reading {
    double time_s, level_db; //!< The time of the measurement, and its value.
    double step_s;           //!< The usual time between readings.
    double noise_db2;        //!< The variance of the input's own noise.
    input_health flagged;    //!< `ceiling` or `floor`, if the source flagged a limit of its range.
    //! Whether to test this reading for a noise floor that the source has not flagged. It is false
    //! if the source has no such floor, or if this level is too high to be one.
    bool may_have_floor;
    double smoothed = 0; //!< The share of the scintillation that the input averages away.
    //! The extra free-space loss due to the satellite's current range. Element 0 is relative to the
    //! link's reference range (by default, with the satellite overhead). Element 1 is relative to
    //! the range at the first reading. The user's clear-sky level could refer to either range.
    std::array<double, 2> spreadings_db{unknown, unknown};
    double known_fade_db = 0; //!< The fade that a carrier is already in when it is first detected.
};

//! Whether an input with this health can control the link. An input that is clipped at the top of
//! its range (`ceiling`) is usable, because the link is at least as good as the reading.
inline bool usable(input_health health)
{
    return health == input_health::good || health == input_health::ceiling;
}

} // namespace gr::kaisac
