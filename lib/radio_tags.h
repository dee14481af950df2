// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "time_stamp.h"

#include <pmt/pmt.h>

#include <stdexcept>

namespace gr::kaisac
{

inline const pmt::pmt_t time_key = pmt::mp("rx_time");
inline const pmt::pmt_t freq_key = pmt::mp("rx_freq");
inline const pmt::pmt_t rate_key = pmt::mp("rx_rate");
// These two tags are specific to gr-kaisac. python/kaisac/blocks/tags.py reads them.
inline const pmt::pmt_t status_key = pmt::mp("kaisac_status");
inline const pmt::pmt_t clipping_key = pmt::mp("kaisac_clipping");

inline time_stamp to_stamp(const pmt::pmt_t& value)
{
    if (!pmt::is_tuple(value) || pmt::length(value) != 2)
        throw std::runtime_error("an rx_time tag is not a tuple of seconds and a fraction");
    return {int64_t(pmt::to_uint64(pmt::tuple_ref(value, 0))),
            pmt::to_double(pmt::tuple_ref(value, 1))};
}

inline pmt::pmt_t from_stamp(const time_stamp& stamp)
{
    return pmt::make_tuple(pmt::from_uint64(stamp.seconds), pmt::from_double(stamp.fraction_s));
}

} // namespace gr::kaisac
