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
 * The first output has the packets of a transport stream or the bytes of any other. The optional
 * second one has some symbols of each frame, for a constellation display. The port `packets` has a
 * PDU for each IP packet in GSE, and `report` the link's state.
 */
class KAISAC_API dvbs2_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<dvbs2_receiver>;

    //! The carrier is within half the symbol rate of `offset_hz`. Throws std::invalid_argument.
    static sptr
    make(double symbol_rate_hz, double sample_rate_hz, double offset_hz = 0, int gold_code = 0);

    /*!
     * Each of these may be called while the flowgraph runs, and starts a new search for the
     * carrier. If the value is impossible, it throws std::invalid_argument and changes nothing.
     */
    virtual void set_symbol_rate_hz(double symbol_rate_hz) = 0;
    virtual void set_offset_hz(double offset_hz) = 0;
    //! Widens the first search to this distance from the offset.
    virtual void set_search_hz(double search_hz) = 0;
    //! Chooses among a carrier's input streams. With -1, the first one that is heard is taken.
    virtual void set_input_stream(int input_stream) = 0;

    //! Counts since the start. They may be read while the flowgraph runs.
    virtual int64_t frames() const = 0;
    virtual int64_t lost_frames() const = 0;
};

} // namespace gr::kaisac
