// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver.h"

#include "frame_header.h"

#include <stdexcept>

namespace gr::kaisac::dvbs2
{

namespace
{
// A header at -2.35 dB explains 0.37 +/- 0.07 of its symbols' power. Noise passes a share s with
// a chance of 110 (1 - s)^89: 5e-4 where a header is due, and 3e-8 for each symbol searched.
constexpr double due_share = 0.13, searched_share = 0.22;
// The search looks closer at 4 % of noise, and at 99 % of such headers.
constexpr double start_share = 0.12;

constexpr float largest_value = 1e12; // the power of a frame of these is still a float
// An epoch; and three of the longest frames at 100 ksym/s.
constexpr double report_every_s = 0.1, silent_s = 1;

pmt::pmt_t with(const pmt::pmt_t& dictionary, const char* key, const pmt::pmt_t& value)
{
    return pmt::dict_add(dictionary, pmt::intern(key), value);
}
} // namespace

receiver::receiver(double symbol_rate_hz) : d_symbol_rate_hz(symbol_rate_hz)
{
    if (!(symbol_rate_hz > 0))
        throw std::invalid_argument("symbol_rate_hz must be above 0");
}

void receiver::push(const sample* symbols, size_t count)
{
    d_symbols.erase(d_symbols.begin(), d_symbols.begin() + (d_at - d_first));
    d_first = d_at;
    d_symbols.insert(d_symbols.end(), symbols, symbols + count);
    float* values = reinterpret_cast<float*>(d_symbols.data() + d_symbols.size() - count);
    for (size_t k = 0; k < 2 * count; k++)
        values[k] = std::abs(values[k]) < largest_value ? values[k] : 0;
}

std::optional<frame_format> receiver::header_here() const
{
    const sample* symbols = &d_symbols[d_at - d_first];
    if (d_at != d_due && match_start(symbols) < start_share)
        return {};
    const header_match match = match_header(symbols);
    if (match.share > (d_at == d_due ? due_share : searched_share))
        return match.format;
    return {};
}

std::optional<received_frame> receiver::next(bool ended)
{
    const int64_t end = d_first + d_symbols.size();
    // Unless a header follows a lost frame, the stream may have been cut, and the frame is
    // searched.
    if (d_just_lost) {
        const bool in_sight = d_due + header_symbols <= end;
        if (!in_sight && !ended)
            return {};
        if (in_sight && match_header(&d_symbols[d_due - d_first]).share > searched_share)
            d_at = d_due;
        d_just_lost = false;
    }
    for (; d_at + header_symbols <= end; d_at++) {
        const auto format = header_here();
        if (!format) {
            report_silence();
            continue;
        }
        const int64_t frame_end = d_at + format->symbols();
        if (frame_end > end && !ended)
            return {};
        if (frame_end > end)
            continue;
        if (format->modcod == 0) {
            d_due = d_at < d_due ? d_due : frame_end;
            continue;
        }
        const received_frame frame{d_decoder.decode(&d_symbols[d_at - d_first], *format), d_at,
                                   *format};
        if (!frame.bytes && d_at < d_due)
            continue; // a chance match inside a lost frame
        count(frame);
        d_due = frame_end;
        d_just_lost = !frame.bytes;
        d_at = frame.bytes ? frame_end : d_at + 1;
        if (d_due - d_tally.first_symbol >= report_every_s * d_symbol_rate_hz)
            report();
        return frame;
    }
    if (ended && d_tally.frames)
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
    d_last_symbols = frame.format.symbols();
    d_frames++;
    d_lost_frames += !frame.bytes;

    if (!d_tally.frames)
        d_tally.first_symbol = frame.first_symbol;
    d_tally.frames++; // a report leaves out the missed ones, or it would blame this MODCOD
    if (!frame.bytes || !d_tally.errors)
        d_tally.mcs = frame.format.name();
    d_tally.errors += !frame.bytes;
    d_tally.sum_db += to_db(frame.esn0);
}

void receiver::report()
{
    auto message = with(pmt::make_dict(), "locked", pmt::PMT_T);
    message = with(message, "esn0_db", pmt::from_double(d_tally.sum_db / d_tally.frames));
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
    if (d_tally.frames)
        report();
    count_missed(d_at);
    d_reports.push_back({with(pmt::make_dict(), "locked", pmt::PMT_F), d_at, d_reported = d_at});
}

} // namespace gr::kaisac::dvbs2
