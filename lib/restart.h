// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

namespace gr::kaisac
{

/*!
 * Call it in start(). GNU Radio notes each buffer's size as the block's largest, and at the next
 * start lets that override the least size that the block asked for.
 */
inline void forget_buffer_sizes(gr::block& block)
{
    for (int port = 0; port < block.detail()->noutputs(); port++)
        block.set_max_output_buffer(port, -1);
}

} // namespace gr::kaisac
