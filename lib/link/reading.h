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
    bool may_have_floor;     //!< Whether this kind of input can reach a lower limit at this level.
    double smoothed = 0;     //!< The share of the scintillation that the input averages away.
    //! The free-space loss relative to the link's reference range, and to the first reading's
    //! range.
    std::array<double, 2> spreadings_db{unknown, unknown};
    double known_fade_db = 0; //!< The fade that a carrier is already in when it is first detected.
};

//! Whether an input with this health gives a lower bound on the link's quality.
inline bool usable(input_health health)
{
    return health == input_health::good || health == input_health::ceiling;
}

} // namespace gr::kaisac
