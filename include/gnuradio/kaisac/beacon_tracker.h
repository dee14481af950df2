// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/kaisac/api.h>
#include <gnuradio/kaisac/band_view.h>
#include <gnuradio/kaisac/tracker_config.h>

#include <string>

namespace gr::kaisac
{

/*!
 * \brief Finds one or two beacon tones and gives their phase, frequency, C/N0 and lock.
 * \ingroup kaisac
 *
 * Output 0 has one gr::kaisac::epoch per epoch, locked or not. Outputs 1 to 4 are optional
 * floats: the C/N0 of each tone, then the lock of each. Follows rx_time and rx_freq tags.
 * The tag kaisac_clipping on output 0 says when the samples begin and cease to clip.
 */
class KAISAC_API beacon_tracker : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<beacon_tracker>;

    //! Throws std::invalid_argument if the configuration cannot work.
    static sptr make(const tracker_config& config);

    //! What ended the stream early, or an empty string.
    virtual std::string failure() const = 0;

    //! One for each tone. It may be called while the flowgraph runs.
    virtual std::vector<band_view> views() const { return {}; }

    //! Takes new centres, search limits, loop bandwidth and trust_center while the flowgraph runs.
    //! An input that has had an rx_freq tag keeps that centre.
    virtual void configure(const tracker_config& /* config */) {}

    //! Names a line that an earlier run passed over, by its view's frequency. Call it before the
    //! start.
    virtual void add_spur(size_t /* tone */, double /* freq_hz */) {}
};

} // namespace gr::kaisac
