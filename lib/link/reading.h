// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

//! One value of an input, and what its source knows about it.
struct reading {
    double time_s, level_db; //!< When it was measured, and its value.
    double step_s;           //!< The usual time between readings.
    double noise_db2;        //!< The variance of the input's own noise.
    input_health told;       //!< A ceiling or a floor that the source marked.
    bool may_have_floor;     //!< Whether this kind of input can have a floor at this level.
    double smoothed = 0;     //!< The share of the scintillation that the input averages away.
    //! The free-space losses against the link's range and against the first range.
    std::array<double, 2> spreadings_db{unknown, unknown};
    double known_fade_db = 0; //!< The fade that a carrier is in when it is first heard.
};

//! Whether an input with this health gives a lower bound on the link.
inline bool usable(input_health health)
{
    return health == input_health::good || health == input_health::ceiling;
}

} // namespace gr::kaisac
