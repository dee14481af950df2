// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/kaisac/api.h>

namespace gr::kaisac
{

/*!
 * \brief Modulates bytes into DVB-S2 symbols, with the MODCOD and pilots set on the message port
 * `command`.
 * \ingroup kaisac
 *
 * The block falls back to QPSK 1/4 with pilots before the first command, after a command that it
 * cannot carry out, and when a command's `valid_for_s` has expired. It sends dummy frames while its
 * input pauses.
 */
class KAISAC_API dvbs2_modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<dvbs2_modulator>;

    //! The type of input. With `packets`, the block has no stream input and takes IP packets as
    //! PDUs on the message port `packets`.
    enum class stream_kind { bytes, transport, packets };

    //! The roll-off is only signalled in the frames; the block does no pulse shaping. Throws
    //! std::invalid_argument if an argument is invalid.
    static sptr make(double symbol_rate_hz,
                     double rolloff,
                     stream_kind stream = stream_kind::bytes,
                     bool short_frames = false,
                     int gold_code = 0,
                     bool dummy_frames = true);
};

} // namespace gr::kaisac
