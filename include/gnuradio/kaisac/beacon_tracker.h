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
 * \brief Finds one or two beacon tones, and outputs their phase, frequency, C/N0 and lock status.
 * \ingroup kaisac
 *
 * Output 0 carries one gr::kaisac::epoch per epoch, whether or not the tones are locked. Outputs 1
 * to 4 are optional float streams: the C/N0 of each tone, then the lock status of each tone. The
 * block uses the rx_time and rx_freq tags of its inputs. It adds a kaisac_clipping tag to output 0
 * when clipping starts or stops.
 */
class KAISAC_API beacon_tracker : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<beacon_tracker>;

    //! Throws std::invalid_argument if the configuration cannot work.
    static sptr make(const tracker_config& config);

    //! Returns the error that ended the stream early, or an empty string.
    virtual std::string failure() const = 0;

    //! Returns the spectrum and the signals that the last search found, for each tone. It may be
    //! called while the flowgraph runs.
    virtual std::vector<band_view> views() const { return {}; }

    //! Applies new centre frequencies, search limits, loop bandwidth and `trust_center` while the
    //! flowgraph runs. An input that has had an rx_freq tag keeps the centre frequency from that
    //! tag.
    virtual void configure(const tracker_config& /* config */) {}

    //! Tells the tracker about a spur that is known from an earlier run. `freq_hz` is the spur's
    //! line_view::freq_hz in that run. Call this before the flowgraph starts.
    virtual void add_spur(size_t /* tone */, double /* freq_hz */) {}
};

} // namespace gr::kaisac
