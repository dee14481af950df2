// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/kaisac/api.h>

namespace gr::kaisac
{

/*!
 * \brief Bytes in, DVB-S2 symbols out, with the MODCOD and pilots of the message port `command`.
 * \ingroup kaisac
 *
 * It sends QPSK 1/4 with pilots before the first command, after one that it cannot obey, and once
 * a command's valid_for_s has run out. While its input pauses, it sends dummy frames.
 */
class KAISAC_API dvbs2_modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<dvbs2_modulator>;

    //! With `packets` it has no stream input, and takes IP packets as PDUs on the port `packets`.
    enum class stream_kind { bytes, transport, packets };

    //! The roll-off is only written into the frames. Throws std::invalid_argument.
    static sptr make(double symbol_rate_hz,
                     double rolloff,
                     stream_kind stream = stream_kind::bytes,
                     bool short_frames = false,
                     int gold_code = 0,
                     bool dummy_frames = true);
};

} // namespace gr::kaisac
