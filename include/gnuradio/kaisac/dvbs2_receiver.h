// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/kaisac/api.h>

namespace gr::kaisac
{

/*!
 * \brief Demodulates and decodes the samples of a DVB-S2 carrier, whose MODCOD may change from
 * frame to frame.
 * \ingroup kaisac
 *
 * The first output carries the packets of a transport stream, or the bytes of any other type of
 * stream. The optional second output carries some symbols of each frame, for a constellation
 * display. The message port `packets` gives a PDU for each IP packet in a GSE stream, and the port
 * `report` gives the link's quality.
 */
class KAISAC_API dvbs2_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<dvbs2_receiver>;

    //! The carrier must be within half the symbol rate of `offset_hz`. Throws std::invalid_argument
    //! if an argument is invalid.
    static sptr
    make(double symbol_rate_hz, double sample_rate_hz, double offset_hz = 0, int gold_code = 0);

    /*!
     * Each of these setters may be called while the flowgraph runs, and starts a new search for the
     * carrier. If the value is invalid, the setter throws std::invalid_argument and changes
     * nothing.
     */
    virtual void set_symbol_rate_hz(double symbol_rate_hz) = 0;
    virtual void set_offset_hz(double offset_hz) = 0;
    //! Sets how far the initial search for the carrier extends on each side of `offset_hz`. The
    //! search always covers at least half the symbol rate on each side.
    virtual void set_search_hz(double search_hz) = 0;
    //! Selects one input stream of a multistream carrier. With -1, the first stream received is
    //! used.
    virtual void set_input_stream(int input_stream) = 0;

    //! Returns the number of frames since the start. It may be called while the flowgraph runs.
    virtual int64_t frames() const = 0;
    //! Returns the number of lost frames since the start. It may be called while the flowgraph
    //! runs.
    virtual int64_t lost_frames() const = 0;
};

} // namespace gr::kaisac
