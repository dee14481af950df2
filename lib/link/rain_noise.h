// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

namespace gr::kaisac
{

constexpr double rain_k = 275; //!< The temperature at which rain radiates.

//! Returns the rain's emissivity, which equals the fraction of the carrier's power that it absorbs.
inline double emissivity(double attenuation_db) { return 1 - from_db(-attenuation_db); }

//! Returns the loss of C/N0 that an attenuation causes, including the rain's noise.
//! `rain_noise_ratio` is `rain_k` divided by the system noise temperature.
inline double with_rain_noise_db(double attenuation_db, double rain_noise_ratio)
{
    return attenuation_db < 0
               ? attenuation_db * (1 + rain_noise_ratio)
               : attenuation_db + to_db(1 + rain_noise_ratio * emissivity(attenuation_db));
}

//! The inverse of `with_rain_noise_db`.
inline double without_rain_noise_db(double loss_db, double rain_noise_ratio)
{
    return loss_db < 0 ? loss_db / (1 + rain_noise_ratio)
                       : to_db((from_db(loss_db) + rain_noise_ratio) / (1 + rain_noise_ratio));
}

} // namespace gr::kaisac
