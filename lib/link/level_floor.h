// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "stillness.h"

#include <deque>

namespace gr::kaisac
{

//! One value of an input, and what is known of it.
struct reading {
    double time_s, level_db;
    double step_s;    //!< the usual time between readings
    double depth_db;  //!< how far the last one lay under the clear sky
    double noise_db2; //!< the variance of the input's own noise
    bool may_have_floor;
    double smoothed = 0; //!< the share of the scintillation that the input averages away
};

/*!
 * Finds the level at which a receiver reads only its own noise.
 *
 * Rain is never steady, so a level that lies flat at the bottom of a deep fade is a floor.
 */
class level_floor
{
public:
    //! Returns whether the reading lies on a floor.
    bool add(const reading& now, double rounding_db);
    //! How much more the floor's own power lifts a level than it lifts the clear sky.
    double share_db(double level_db) const;

private:
    bool flat(const reading& now, double rounding_db);

    std::deque<double> d_window_db;
    double d_sum_db = 0, d_sum_db2 = 0, d_lowest_db = INFINITY; // the last is of this fade
    double d_flat_db = unknown, d_flat_s = 0;                   // where it lies now, and how long
    double d_highest_db = -INFINITY;
    double d_floor_db = unknown, d_clear_db = unknown, d_dry_noise_db2 = unknown;
};

} // namespace gr::kaisac
