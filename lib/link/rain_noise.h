// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac
{

constexpr double rain_k = 275; //!< the temperature at which rain radiates

//! The share of the carrier that rain absorbs, and so of its own temperature that it radiates.
inline double emissivity(double attenuation_db) { return 1 - from_db(-attenuation_db); }

//! What this attenuation takes from a C/N0. `warming` is rain_k over the system's temperature.
inline double with_rain_noise_db(double attenuation_db, double warming)
{
    return attenuation_db < 0 ? attenuation_db * (1 + warming)
                              : attenuation_db + to_db(1 + warming * emissivity(attenuation_db));
}

//! The inverse.
inline double without_rain_noise_db(double loss_db, double warming)
{
    return loss_db < 0 ? loss_db / (1 + warming)
                       : to_db((from_db(loss_db) + warming) / (1 + warming));
}

} // namespace gr::kaisac
