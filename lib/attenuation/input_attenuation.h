// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "attenuation_meter.h"
#include "link/beacon_check.h"
#include "link/modem_check.h"

namespace gr::kaisac
{

//! Measures the attenuation from the beacon's level. If there has never been a beacon, it uses the
//! modem's Es/N0 instead.
class input_attenuation
{
public:
    explicit input_attenuation(double system_noise_k)
        : d_system_noise_k(system_noise_k), d_meter(system_noise_k)
    {
    }

    //! Writes the attenuation, and the drift of its rain-free baseline, into the epoch.
    //!
    //! A sudden rise in the beacon's level is normally blamed on the receiver's gain, and is left
    //! out of `beacon.level_db`. If the modem's Es/N0 rose too, the rise was real. `real_gain_db`
    //! is the total of these real rises, and is added back.
    void
    process(epoch& now, const beacon_state& beacon, const modem_state& modem, double real_gain_db)
    {
        const bool by_modem = beacon.health == input_health::none;
        // `forgot` means that the input has just recovered from a fault. The fault may have
        // corrupted the meter's baseline, so the meter is restarted. The exception is an input that
        // reads more than `near_db` below its clear-sky level. That deficit is treated as receiver
        // drift, which the meter removes without a restart.
        const bool forgot = by_modem ? modem.forgot && !(modem.depth_db > near_db)
                                     : beacon.forgot && !(beacon.loss.fade_db > near_db);
        if ((std::exchange(d_by_modem, by_modem) != by_modem) |
            (std::exchange(d_satellite, now.satellite) != now.satellite) | forgot)
            d_meter = attenuation_meter(d_system_noise_k);
        const bool has_value = by_modem ? modem.is_fresh && (usable(modem.health) ||
                                                             modem.health == input_health::floor)
                                        : !std::isnan(beacon.level_db);
        if (has_value && by_modem && modem.is_new)
            d_attenuation_db =
                d_meter.from_ratio(now.time_s, modem.level_db, unknown, modem.step_s);
        else if (has_value && beacon.is_new)
            d_attenuation_db = from_beacon(now, beacon, beacon.level_db + real_gain_db);
        now.attenuation_db = has_value ? d_attenuation_db : unknown;
        now.drift_mdb = has_value ? 1000 * d_meter.take_drift_db() : 0;
    }

private:
    double from_beacon(const epoch& now, const beacon_state& beacon, double level_db)
    {
        if (now.level_kind == double(level_kind::fade) ||
            now.level_kind == double(level_kind::attenuation))
            d_meter.start_at_zero();
        // A `noise_db` that is always 0 means that the noise was not measured, as in recordings
        // from release 1.1.
        d_has_noise |= std::abs(now.noise_db) > 0;
        if (beacon.lacks_rain_noise)
            return d_meter.from_level(now.time_s, level_db, beacon.step_s);
        return d_meter.from_ratio(now.time_s, level_db,
                                  d_has_noise ? double(now.noise_db) : unknown, beacon.step_s);
    }

    double d_system_noise_k;   // The system noise temperature, kept for restarting the meter.
    attenuation_meter d_meter; // The meter, which restarts when the input or the satellite changes.
    bool d_by_modem = true;    // Whether the last epoch's source was the modem.
    double d_satellite = 0;    // The identifier of the satellite in the last epoch.
    bool d_has_noise = false;  // Whether the epochs include the noise power.
    double d_attenuation_db = unknown; // The attenuation at the last reading.
};

} // namespace gr::kaisac
