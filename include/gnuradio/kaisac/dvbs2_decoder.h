// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/kaisac/api.h>

namespace gr::kaisac
{

/*!
 * \brief Decodes DVB-S2 symbols to bytes, and reports the link's quality on the message port
 * `report`.
 * \ingroup kaisac
 *
 * The input must have one sample per symbol, because the block has no timing recovery.
 */
class KAISAC_API dvbs2_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<dvbs2_decoder>;

    //! The symbol rate determines how often reports are sent, and the largest frequency drift that
    //! the block can follow. Throws std::invalid_argument if an argument is invalid.
    static sptr make(double symbol_rate_hz, int gold_code = 0);

    //! Returns the number of frames since the start. It may be called while the flowgraph runs.
    virtual int64_t frames() const = 0;
    //! Returns the number of lost frames since the start. It may be called while the flowgraph
    //! runs.
    virtual int64_t lost_frames() const = 0;
};

} // namespace gr::kaisac
