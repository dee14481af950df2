// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/kaisac/api.h>

namespace gr::kaisac
{

/*!
 * \brief Samples of a DVB-S2 carrier in, of any MODCOD and changing; its data out.
 * \ingroup kaisac
 *
 * The stream output has the packets of a transport stream or the bytes of
 * any other. The port `packets` has a PDU for each IP packet in GSE, and `report` the link's state.
 */
class KAISAC_API dvbs2_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<dvbs2_receiver>;

    //! The carrier is within half the symbol rate of `offset_hz`. Throws std::invalid_argument.
    static sptr
    make(double symbol_rate_hz, double sample_rate_hz, double offset_hz = 0, int gold_code = 0);

    //! Counts since the start. They may be read while the flowgraph runs.
    virtual int64_t frames() const = 0;
    virtual int64_t lost_frames() const = 0;
};

} // namespace gr::kaisac
