// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver.h"

#include "wild_values.h"

#include <volk/volk.h>

#include <stdexcept>

namespace gr::kaisac::dvbs2
{

namespace
{
// A frame header is detected when its squared normalised correlation, `share`, exceeds a threshold.
// A real header gives 0.37 +/- 0.07 at -2.35 dB, the Es/N0 that the most robust MODCOD needs.
// - `due_share` applies where a header is expected. The false alarm probability is 5e-4.
// - `searched_share` applies in a search over all frequencies and both spectral orientations. The
//   false alarm probability is 1e-9 per symbol.
//
// These probabilities assume 110 possible headers of 90 symbols each. For each header, noise alone
// exceeds a threshold t with probability (1-t)^89.
constexpr double due_share = 0.13, searched_share = 0.27;
// A header whose correlation exceeds this is accepted without further checks. A frequency error can
// make one header resemble another, but such a false match stays below this value.
constexpr double sure_share = 0.65;
constexpr int scanned_symbols = 1024;
// Limits on the total duration and length of the frames that are decoded in parallel. A longer span
// would delay the reports more, and each frame would start from an older carrier estimate.
constexpr double longest_overlap_s = 0.04, most_overlap_symbols = 12 * longest_frame_symbols;

// Reports are sent at most once per `report_every_s`, the default length of an epoch. Lock counts
// as lost after `silent_s` without a decoded frame, which is three of the longest frames at 100
// ksym/s.
constexpr double report_every_s = 0.1, silent_s = 1;

pmt::pmt_t with(const pmt::pmt_t& dictionary, const char* key, const pmt::pmt_t& value)
{
    return pmt::dict_add(dictionary, pmt::intern(key), value);
}
} // namespace

receiver::receiver(double symbol_rate_hz, int gold_code, std::optional<unsigned> threads)
    : d_symbol_rate_hz(symbol_rate_hz),
      d_overlap_symbols(threads ? std::min(longest_overlap_s * symbol_rate_hz, most_overlap_symbols)
                                : 0),
      d_decoder(symbol_rate_hz, gold_code, threads.value_or(1))
{
    if (!(symbol_rate_hz > 0))
        throw std::invalid_argument("symbol_rate_hz must be above 0");
}

void receiver::push(const sample* symbols, size_t count, double near_rad)
{
    if (d_at - d_first >= int64_t(d_symbols.size()) / 2) {
        d_symbols.erase(d_symbols.begin(), d_symbols.begin() + (d_at - d_first));
        d_first = d_at;
    }
    d_symbols.insert(d_symbols.end(), symbols, symbols + count);
    sample* added = d_symbols.data() + d_symbols.size() - count;
    zero_wild_values(added, count);
    if (d_mirrored)
        volk_32fc_conjugate_32fc(added, added, count);
    d_near_rad = d_mirrored ? -near_rad : near_rad;
}

void receiver::mirror()
{
    volk_32fc_conjugate_32fc(d_symbols.data(), d_symbols.data(), d_symbols.size());
    d_near_rad = -d_near_rad;
    d_mirrored = !d_mirrored;
}

header_match receiver::due_header(int64_t symbol) const
{
    const header_match expected = match_header(at(symbol), d_decoder.freq_rad(symbol));
    if (expected.share > sure_share)
        return expected;
    // A search over frequency always fits the noise a little better, so its result is used only if
    // it is clearly better than the match at the expected frequency.
    const header_match searched = search_header(at(symbol), d_near_rad);
    return searched.share > std::max(expected.share + due_share / 2, 1.5 * due_share) ? searched
                                                                                      : expected;
}

// Advances to the next header, or to the end of the buffered symbols. Returns whether it found one.
bool receiver::find_header()
{
    for (const int64_t last = end() - header_symbols; !d_header && d_at <= last;) {
        if (d_at == d_due) {
            const header_match due = due_header(d_at);
            if (due.share > (d_in_step ? due_share : sure_share)) {
                d_header = due;
                break;
            }
            d_in_step = false;
        }
        if (d_scanned <= d_at) {
            d_likely.clear();
            d_scanned = std::min(d_at + scanned_symbols, last + 1);
            for (const int place : likely_starts(at(d_at), d_scanned - d_at, d_near_rad))
                d_likely.push_back(d_at + place);
        }
        while (!d_likely.empty() && d_likely.front() < d_at)
            d_likely.pop_front();
        if (d_at == d_due || (!d_likely.empty() && d_likely.front() == d_at)) {
            sample turned[header_symbols];
            volk_32fc_conjugate_32fc(turned, at(d_at), header_symbols);
            const header_match upright = search_header(at(d_at), d_near_rad);
            const header_match mirrored = search_header(turned, -d_near_rad);
            if (std::max(upright.share, mirrored.share) > searched_share) {
                if (mirrored.share > upright.share)
                    mirror();
                d_header = mirrored.share > upright.share ? mirrored : upright;
                break;
            }
            d_at++;
            continue;
        }
        const int64_t next = d_likely.empty() ? d_scanned : d_likely.front();
        d_at = d_at < d_due ? std::min(next, d_due) : next;
        report_silence();
    }
    return d_header.has_value();
}

bool receiver::header_at(int64_t symbol) const
{
    return symbol + header_symbols <= end() && due_header(symbol).share > searched_share;
}

// Hands the next buffered frames to the worker threads, to be decoded in parallel. Returns false if
// more symbols are needed. It never checks the threads' progress, so the output is reproducible.
bool receiver::begin_overlapping_frames(bool ended)
{
    while (d_decoder.steady() && d_in_step && d_at == d_due &&
           (d_running.empty() || d_at - d_running.front().first_symbol <= d_overlap_symbols)) {
        if (!find_header())
            return ended;
        const int length = d_header->format.symbols();
        if (d_at != d_due || length > d_overlap_symbols || d_header->unsupported)
            break;
        if (d_at + length + header_symbols > end() && !ended)
            return false;
        // Decode a frame in parallel only if another header follows it. Otherwise the frame may
        // have been cut short, and the search for the next one must wait for the decoder's result.
        if (!header_at(d_at + length))
            break;
        d_running.push_back(d_decoder.begin(at(d_at), d_at, *d_header));
        d_header.reset();
        d_at = d_due = d_at + length;
    }
    return true;
}

received_frame receiver::finish(frame_decoder::job job)
{
    const int64_t first_symbol = job.first_symbol;
    const frame_format format = job.format;
    return {d_decoder.finish(std::move(job)), first_symbol, format, d_mirrored,
            first_symbol == d_last_good};
}

std::optional<received_frame> receiver::next(bool ended)
{
    // If no header follows a lost frame, the frame may have been cut short. The search for the next
    // header then starts inside that frame.
    if (d_just_lost) {
        if (d_due + header_symbols > end() && !ended)
            return {};
        if (header_at(d_due))
            d_at = d_due;
        d_just_lost = false;
    }
    if (!begin_overlapping_frames(ended))
        return {};
    if (!d_running.empty()) {
        received_frame frame = finish(std::move(d_running.front()));
        d_running.pop_front();
        count(frame);
        return frame;
    }
    for (; find_header(); d_header.reset(), d_at++) {
        const header_match header = *d_header;
        const int64_t frame_end = d_at + header.format.symbols();
        const bool certain = (d_in_step && d_at == d_due) || header.share > sure_share;
        if (header.unsupported) {
            if (certain && header.share > searched_share)
                skip_unsupported_frame();
            continue;
        }
        if (frame_end + (certain ? 0 : header_symbols) > end() && !ended)
            return {};
        if (frame_end > end())
            continue;
        received_frame frame = finish(d_decoder.begin(at(d_at), d_at, header));
        // If decoding fails, the header may have been a false match. Skip the header if it lies
        // within the previous frame, or if it is not `certain` and no header follows the frame.
        if (!frame.ok && (d_at < d_due || !(certain || header_at(frame_end))))
            continue;
        count_missed(d_at + d_last_symbols / 2);
        count(frame);
        d_header.reset();
        d_in_step = true;
        d_due = frame_end;
        d_just_lost = !frame.ok;
        d_at = frame.ok ? frame_end : d_at + 1;
        return frame;
    }
    if (ended && d_tally.levels)
        report(d_due);
    return {};
}

// Counts the frames that were missed before an unsupported frame, and then skips that frame. Its
// length is unknown, so the gap from here to the next header is not counted as lost frames.
void receiver::skip_unsupported_frame()
{
    count_missed(d_at + d_last_symbols / 2);
    d_unsupported_frames++;
    d_last_symbols = 0;
    d_in_step = false;
}

// Counts the frames whose headers were missed, assuming that they were as long as the last frame.
void receiver::count_missed(int64_t until_symbol)
{
    const int64_t missed =
        d_last_symbols ? std::max<int64_t>(until_symbol - d_due, 0) / d_last_symbols : 0;
    d_frames += missed;
    d_lost_frames += missed;
    d_due += missed * d_last_symbols;
}

void receiver::count(const received_frame& frame)
{
    const int64_t frame_end = frame.first_symbol + frame.format.symbols();
    const bool dummy = frame.format.modcod == 0;
    if (frame.ok || (frame.follows_on && dummy))
        d_last_good = frame_end;
    if (frame.ok)
        d_last_decoded = frame_end;
    else
        d_tally.cause = frame.cause;
    if (!d_tally.levels++)
        d_tally.first_symbol = frame.first_symbol;
    d_tally.sum_db += to_db(frame.esn0);
    // `count_missed` divides a gap by this length to estimate the frames lost in it. The 0 turns
    // that off after a dummy frame, because the gap may hold only more dummy frames.
    d_last_symbols = dummy ? 0 : frame.format.symbols();
    if (!dummy) {
        d_frames++;
        d_lost_frames += !frame.ok;
        // Add the frame to the totals for the next report. The report names the MODCOD of the last
        // lost frame, or of the last frame if none was lost. Frames whose headers were missed are
        // not in these totals, because their MODCOD is unknown.
        d_tally.frames++;
        if (!frame.ok || !d_tally.errors)
            d_tally.mcs = frame.format.name();
        d_tally.errors += !frame.ok;
    }
    if (frame_end - d_tally.first_symbol >= report_every_s * d_symbol_rate_hz)
        report(frame_end);
}

double receiver::silent_symbols() const
{
    return std::max<double>(silent_s * d_symbol_rate_hz, 2 * longest_frame_symbols);
}

void receiver::report(int64_t end_symbol)
{
    // Lock requires a decoded frame. With headers alone, the reported Es/N0 would suggest a working
    // link that in fact carries no data.
    const bool locked = end_symbol - d_last_decoded < silent_symbols();
    auto message = with(pmt::make_dict(), "locked", pmt::from_bool(locked));
    message = with(message, "esn0_db", pmt::from_double(d_tally.sum_db / d_tally.levels));
    if (d_tally.frames)
        message = with(message, "mcs", pmt::intern(d_tally.mcs));
    message = with(message, "frames", pmt::from_long(d_tally.frames));
    message = with(message, "frame_errors", pmt::from_long(d_tally.errors));
    if (d_tally.errors)
        message = with(message, "loss_cause", pmt::intern(name_of(d_tally.cause)));
    if (const auto noise_rad = d_decoder.phase_noise_rad())
        message = with(message, "phase_noise_deg", pmt::from_double(*noise_rad * 180 / pi));
    d_reports.push_back({message, d_tally.first_symbol, d_reported = end_symbol});
    d_tally = {};
}

void receiver::report_silence()
{
    const int64_t since = std::max(d_due, d_reported);
    if (d_at - since < silent_symbols())
        return;
    if (d_tally.levels)
        report(d_due);
    count_missed(d_at);
    d_reports.push_back({with(pmt::make_dict(), "locked", pmt::PMT_F), d_at, d_reported = d_at});
}

} // namespace gr::kaisac::dvbs2
