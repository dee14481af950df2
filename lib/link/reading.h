// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

//! One value of an input, and what its source knows about it.
struct reading {
    double time_s, level_db; //!< The time of the measurement, and its value.
    double step_s;           //!< The usual time between readings.
    double noise_db2;        //!< The variance of the input's own noise.
    input_health flagged;    //!< `ceiling` or `floor`, if the source flagged a limit of its range.
    //! Whether a reading this low could be at the bottom of this input's range.
    bool may_have_floor;
    double smoothed = 0; //!< The share of the scintillation that the input averages away.
    //! The extra free-space loss, compared with two distances: the one at which the link's settings
    //! apply, and the satellite's distance at the first reading.
    std::array<double, 2> spreadings_db{unknown, unknown};
    double known_fade_db = 0; //!< The fade that a carrier is already in when it is first detected.
};

//! Whether an input with this health can control the link. A reading that is clipped at the top of
//! its range (`ceiling`) can, because the link is at least that good.
inline bool usable(input_health health)
{
    return health == input_health::good || health == input_health::ceiling;
}

} // namespace gr::kaisac
