// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/kaisac/api.h>

namespace gr::kaisac
{

/*!
 * \brief DVB-S2 symbols in, bytes out, and the link's state on the message port `report`.
 * \ingroup kaisac
 *
 * It takes one sample for each symbol, and has no timing recovery.
 */
class KAISAC_API dvbs2_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<dvbs2_decoder>;

    //! The rate paces the reports, and bounds the drift. Throws std::invalid_argument.
    static sptr make(double symbol_rate_hz, int gold_code = 0);

    //! Counts since the start. They may be read while the flowgraph runs.
    virtual int64_t frames() const = 0;
    virtual int64_t lost_frames() const = 0;
};

} // namespace gr::kaisac
