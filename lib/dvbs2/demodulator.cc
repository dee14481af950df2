// SPDX-License-Identifier: GPL-3.0-or-later
#include "demodulator.h"

#include <stdexcept>

namespace gr::kaisac::dvbs2
{

namespace
{
constexpr double fewest_per_symbol = 1.999, most_per_symbol = 1000; // a stated rate may be rounded
constexpr size_t most_marks = 1024;                                 // over six frames

double checked_ratio(double symbol_rate_hz, double sample_rate_hz, double offset_hz)
{
    const double ratio = sample_rate_hz / symbol_rate_hz;
    if (!(ratio >= fewest_per_symbol && ratio <= most_per_symbol))
        throw std::invalid_argument("sample_rate_hz must be from 2 to 1000 times symbol_rate_hz");
    if (!(std::abs(offset_hz) <= sample_rate_hz / 2))
        throw std::invalid_argument("offset_hz must be within half of sample_rate_hz");
    return ratio;
}
} // namespace

demodulator::demodulator(
    double symbol_rate_hz, double sample_rate_hz, double offset_hz, int gold_code, int input_stream)
    : d_symbol_rate_hz(symbol_rate_hz),
      d_samples_per_symbol(checked_ratio(symbol_rate_hz, sample_rate_hz, offset_hz)),
      d_receiver(symbol_rate_hz, gold_code),
      d_recovery(d_samples_per_symbol, offset_hz / symbol_rate_hz), d_streams(input_stream)
{
}

std::vector<heard_frame> demodulator::add(const sample* samples, size_t count)
{
    std::vector<heard_frame> heard;
    const size_t size = d_recovery.block_samples();
    for (size_t at = 0, taken; at < count; at += taken) {
        taken = std::min(count - at, size - d_block.size());
        d_block.insert(d_block.end(), samples + at, samples + at + taken);
        if (d_block.size() == size) {
            tame(d_block.data(), size);
            step(d_block.data(), heard);
            d_block.clear();
        }
    }
    return heard;
}

std::vector<heard_frame> demodulator::finish()
{
    const std::vector<sample> zeros(d_recovery.block_samples() - d_block.size());
    auto heard = add(zeros.data(), zeros.size());
    for (int k = 0; k < symbol_recovery::delay_blocks; k++)
        step(nullptr, heard);
    collect(true, heard);
    return heard;
}

void demodulator::step(const sample* block, std::vector<heard_frame>& heard)
{
    const auto& symbols = d_recovery.add(block);
    if (symbols.empty())
        return;
    d_marks.emplace_back(d_symbols, d_recovery.first_sample());
    if (d_marks.size() > most_marks)
        d_marks.pop_front();
    d_symbols += symbols.size();
    d_receiver.push(symbols.data(), symbols.size(), two_pi * d_recovery.centre());
    collect(false, heard);
}

double demodulator::sample_of(int64_t symbol) const
{
    if (d_marks.empty())
        return 0;
    const auto mark = std::lower_bound(d_marks.begin(), d_marks.end() - 1, std::pair(symbol, 0.0));
    return mark->second + (symbol - mark->first) * d_samples_per_symbol;
}

void demodulator::collect(bool ended, std::vector<heard_frame>& heard)
{
    while (auto frame = d_receiver.next(ended)) {
        d_recovery.hold();
        // The symbols give the frequency but for whole symbol rates.
        const double cycles = (frame->mirrored ? -1 : 1) * frame->freq_rad / two_pi;
        const double offset = d_recovery.centre() + std::remainder(cycles - d_recovery.centre(), 1);
        const double first_sample = sample_of(frame->first_symbol);
        stream_part part = d_streams.add(*frame);
        heard.push_back({std::move(*frame), std::move(part), first_sample,
                         offset * d_symbol_rate_hz, d_recovery.rolloff()});
    }
}

} // namespace gr::kaisac::dvbs2
