// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver.h"

#include "wild_values.h"

#include <volk/volk.h>

#include <stdexcept>

namespace gr::kaisac::dvbs2
{

namespace
{
// A header at -2.35 dB explains 0.37 +/- 0.07 of its symbols' power. Noise passes a share s with
// a chance of 110 (1 - s)^89: 5e-4 where a header is due, and over the frequencies and both ways
// up that are searched, 1e-9 for each symbol.
constexpr double due_share = 0.13, searched_share = 0.27;
// At a wrong frequency, the code of one header can pass for another's, but not its start too.
constexpr double sure_share = 0.65;
constexpr int scanned_symbols = 1024;

// An epoch; and three of the longest frames at 100 ksym/s.
constexpr double report_every_s = 0.1, silent_s = 1;

pmt::pmt_t with(const pmt::pmt_t& dictionary, const char* key, const pmt::pmt_t& value)
{
    return pmt::dict_add(dictionary, pmt::intern(key), value);
}
} // namespace

receiver::receiver(double symbol_rate_hz, int gold_code)
    : d_symbol_rate_hz(symbol_rate_hz), d_decoder(symbol_rate_hz, gold_code)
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
    // A search fits the noise a little better, and must not win by that.
    const header_match searched = search_header(at(symbol), d_near_rad);
    return searched.share > std::max(expected.share + due_share / 2, 1.5 * due_share) ? searched
                                                                                      : expected;
}

// Moves on to the next header, or as far as the symbols go.
bool receiver::find_header(int64_t end)
{
    for (const int64_t last = end - header_symbols; !d_header && d_at <= last;) {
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

std::optional<received_frame> receiver::next(bool ended)
{
    const int64_t end = d_first + d_symbols.size();
    const auto header_follows = [&](int64_t symbol) {
        return symbol + header_symbols <= end && due_header(symbol).share > searched_share;
    };
    // Unless a header follows a lost frame, the stream may have been cut, and the frame is
    // searched.
    if (d_just_lost) {
        if (d_due + header_symbols > end && !ended)
            return {};
        if (header_follows(d_due))
            d_at = d_due;
        d_just_lost = false;
    }
    for (; find_header(end); d_header.reset(), d_at++) {
        const header_match header = *d_header;
        const int64_t frame_end = d_at + header.format.symbols();
        const bool certain = (d_in_step && d_at == d_due) || header.share > sure_share;
        if (frame_end + (certain ? 0 : header_symbols) > end && !ended)
            return {};
        if (frame_end > end)
            continue;
        const received_frame frame{d_decoder.decode(at(d_at), d_at, header), d_at, header.format,
                                   d_mirrored, d_at == d_last_good};
        // A match inside a lost frame, or with no other to bear it out, may be chance.
        if (!frame.ok && (d_at < d_due || !(certain || header_follows(frame_end))))
            continue;
        count(frame);
        d_header.reset();
        d_in_step = true;
        d_due = frame_end;
        d_just_lost = !frame.ok;
        d_at = frame.ok ? frame_end : d_at + 1;
        if (frame.ok || (frame.follows_on && header.format.modcod == 0))
            d_last_good = frame_end;
        if (d_due - d_tally.first_symbol >= report_every_s * d_symbol_rate_hz)
            report();
        return frame;
    }
    if (ended && d_tally.levels)
        report();
    return {};
}

// Frames whose headers were missed are taken to be as long as the last.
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
    count_missed(frame.first_symbol + d_last_symbols / 2);
    if (!d_tally.levels++)
        d_tally.first_symbol = frame.first_symbol;
    d_tally.sum_db += to_db(frame.esn0);
    // Missed dummy frames are no loss.
    d_last_symbols = frame.format.modcod ? frame.format.symbols() : 0;
    if (!frame.format.modcod)
        return;
    d_frames++;
    d_lost_frames += !frame.ok;
    d_tally
        .frames++; // a report leaves out the missed ones, or they would count against this MODCOD
    if (!frame.ok || !d_tally.errors)
        d_tally.mcs = frame.format.name();
    d_tally.errors += !frame.ok;
}

void receiver::report()
{
    auto message = with(pmt::make_dict(), "locked", pmt::PMT_T);
    message = with(message, "esn0_db", pmt::from_double(d_tally.sum_db / d_tally.levels));
    if (d_tally.frames)
        message = with(message, "mcs", pmt::intern(d_tally.mcs));
    message = with(message, "frames", pmt::from_long(d_tally.frames));
    message = with(message, "frame_errors", pmt::from_long(d_tally.errors));
    if (const auto noise_rad = d_decoder.phase_noise_rad())
        message = with(message, "phase_noise_deg", pmt::from_double(*noise_rad * 180 / pi));
    d_reports.push_back({message, d_tally.first_symbol, d_reported = d_due});
    d_tally = {};
}

void receiver::report_silence()
{
    const int64_t since = std::max(d_due, d_reported);
    if (d_at - since < std::max<double>(silent_s * d_symbol_rate_hz, 2 * longest_frame_symbols))
        return;
    if (d_tally.levels)
        report();
    count_missed(d_at);
    d_reports.push_back({with(pmt::make_dict(), "locked", pmt::PMT_F), d_at, d_reported = d_at});
}

} // namespace gr::kaisac::dvbs2
