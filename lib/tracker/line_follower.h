// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band_meter.h"
#include "carrier_loop.h"
#include "mixer.h"

#include <optional>

namespace gr::kaisac
{

//! One frame of a followed line. Its phase or its level may be NaN.
struct line_frame : frame_measurement {
    bool locked; //!< the phase holds; that of a loop's first frame is given, but unproven
    double sidebands_cn0_hz = 0; //!< with them, the level stays when a modulation ends
};

/*!
 * Follows one line: with the carrier loop where that holds, and else by the power in its band.
 *
 * Both use one mixer and one noise floor, and the band is measured in every frame, so the
 * level goes on without a gap or a step when the phase is lost or found.
 */
class line_follower
{
public:
    line_follower(double sample_rate_hz, double frame_s, double loop_bandwidth_hz);

    //! `crowded` and `usable` are those of the survey that found it.
    void start(const line& found, double nominal_hz, bool crowded, const passband& usable);
    //! Takes a later survey: the line as it was heard there, and the other steady lines.
    void revise(const std::optional<line>& own,
                std::vector<neighbour> others,
                bool crowded,
                const passband& usable);
    void stop(loss_reason reason);
    void set_loop_bandwidth(double bandwidth_hz) { d_loop.set_bandwidth(bandwidth_hz); }

    bool following() const { return d_following; }
    bool locked() const { return d_locked; }
    double freq_hz() const { return d_locked ? d_loop.freq_hz() : d_freq_hz; }
    double rate_hz_s() const { return d_rate_hz_s; }
    double noise_power() const { return d_band.noise_power(); }
    //! Why phase ended, once for each time that it did.
    loss_reason take_loss();
    //! The number of a neighbour that the last frame showed not to be there, or 0.
    int absent_neighbour() const { return d_absent; }

    //! The most samples that the next piece may have.
    size_t longest_piece() const;
    //! Takes a piece that lies `done` samples into a dump. False if its samples are not numbers.
    template <typename Sample>
    bool mix(const Sample* piece, size_t count, size_t done, size_t dump_size);
    void end_dump(size_t dump_size);
    std::optional<line_frame> end_frame();

private:
    void lock(const line& found);
    void unlock(loss_reason reason);
    void refine_band();
    void learn_sidebands(const line& heard);
    double free_cycles_per_sample(size_t count) const;
    std::optional<line_frame> end_locked_frame(double noise_power);
    bool band_is_the_line(const band_reading& band);
    std::optional<neighbour> find_crossing(double freq_hz) const;
    double least_cn0_hz(const band_reading& band, const neighbour& other, double freq_hz) const;
    void steer(const band_reading& band);

    double d_sample_rate_hz, d_frame_s, d_nominal_hz = 0;
    passband d_usable;
    int d_absent = 0;
    bool d_crowded = false;
    mixer d_mixer;
    carrier_loop d_loop;
    band_meter d_band;
    std::vector<neighbour> d_others;
    std::vector<double> d_sidebands_hz;
    phasor d_dump_sum, d_to_free;

    // The free oscillator: it is corrected only between frames, and runs on without the loop.
    double d_cycles = 0, d_freq_hz = 0, d_rate_hz_s = 0;

    bool d_following = false, d_locked = false, d_confirmed = false;
    bool d_is_carrier = false; // it had a lasting lock when it was last alone
    loss_reason d_loss = loss_reason::none;
    int64_t d_frames = 0, d_locked_frames = 0, d_band_frames = 0, d_empty_frames = 0;
    running_mean d_locked_cn0_hz, d_level_hz; // the carrier's, and the whole line's
    double d_last_offset_hz = unknown;

    double d_wide_cn0_hz = 0; // the highest at which a survey has seen it wide, or 0
    int d_pure_surveys = 0, d_steady_surveys = 0, d_surveys_for_lock = 1;
    double d_cn0_hz = 0;
};

//! Beyond this, a search's sums would overflow. NaN fails the comparison too.
inline bool usable(phasor sum, size_t count = 1) { return std::norm(sum) < square(1e12 * count); }

} // namespace gr::kaisac
