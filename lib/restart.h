// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

namespace gr::kaisac
{

/*!
 * Clears a block's maximum output buffer sizes. Call it in start().
 *
 * GNU Radio records the size of each allocated buffer as the block's maximum. At the next start,
 * that maximum would override the minimum size that the block has requested.
 */
inline void forget_buffer_sizes(gr::block& block)
{
    for (int port = 0; port < block.detail()->noutputs(); port++)
        block.set_max_output_buffer(port, -1);
}

} // namespace gr::kaisac
