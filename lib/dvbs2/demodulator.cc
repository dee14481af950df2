// SPDX-License-Identifier: GPL-3.0-or-later
#include "demodulator.h"

#include <stdexcept>

namespace gr::kaisac::dvbs2
{

namespace
{
// The length of `d_marks`, which maps symbols to sample positions. It has one entry per block of
// 220 to 330 symbols, and so covers about 30 of the longest frames.
constexpr size_t most_marks = 4096;
constexpr double rate_reach = 0.025; // A given symbol rate may be off by this fraction.
// Symbol recovery is restarted if the measured symbol rate differs from the rate in use by more
// than this fraction. The symbol clock can follow about 500 ppm, so this leaves a wide margin.
constexpr double tolerated_rate_error = 200e-6;

double checked_ratio(const carrier_settings& settings)
{
    const double ratio = settings.sample_rate_hz / settings.symbol_rate_hz;
    if (!(ratio >= demodulator::fewest_samples_per_symbol &&
          ratio <= demodulator::most_samples_per_symbol))
        throw std::invalid_argument(
            "sample_rate_hz must be from 1.05 to 1000 times symbol_rate_hz");
    if (!(std::abs(settings.offset_hz) <= settings.sample_rate_hz / 2))
        throw std::invalid_argument("offset_hz must be within half of sample_rate_hz");
    if (!(settings.search_hz >= 0))
        throw std::invalid_argument("search_hz must not be negative");
    if (settings.input_stream < stream_unpacker::first_received || settings.input_stream > 255)
        throw std::invalid_argument("input_stream must be from 0 to 255");
    return ratio;
}
} // namespace

demodulator::demodulator(const carrier_settings& settings)
    : d_settings(settings), d_samples_per_symbol(checked_ratio(settings)),
      d_spur_filter(d_samples_per_symbol),
      d_recovery(std::in_place, d_samples_per_symbol, settings.offset_hz / settings.symbol_rate_hz),
      d_receiver(settings.symbol_rate_hz, settings.gold_code, settings.threads),
      d_streams(settings.input_stream),
      d_search_timeout_symbols(3 * longest_frame_symbols + d_receiver.overlap_symbols())
{
}

std::vector<heard_frame> demodulator::add(const sample* samples, size_t count)
{
    constexpr size_t cached_samples = 1 << 15;
    std::vector<heard_frame> received;
    for (size_t at = 0; at < count; at += cached_samples) {
        d_spur_filter.add(samples + at, std::min(count - at, cached_samples), d_waiting);
        demodulate(false, received);
    }
    return received;
}

std::vector<heard_frame> demodulator::finish()
{
    std::vector<heard_frame> received;
    d_spur_filter.finish(d_waiting);
    demodulate(true, received);
    d_waiting.resize(d_recovery->block_samples());
    step(d_waiting.data(), received);
    d_waiting.clear();
    flush(received);
    collect(true, received);
    return received;
}

// Demodulates the samples in `d_waiting`, and runs the spectrum search when it is due. The search
// does not consume the samples that it reads, so no frame is lost to it.
void demodulator::demodulate(bool ended, std::vector<heard_frame>& received)
{
    size_t used = 0;
    while (true) {
        const size_t left = d_waiting.size() - used;
        if (d_samples >= d_next_search) {
            const size_t wanted = searched_samples(d_settings.symbol_rate_hz * (1 - rate_reach) /
                                                   d_settings.sample_rate_hz);
            if (left < wanted && !ended)
                break;
            d_next_search = d_samples + wanted;
            search_spectrum(d_waiting.data() + used, std::min(left, wanted), received);
        }
        const size_t size = d_recovery->block_samples();
        if (left < size)
            break;
        d_samples += size;
        step(d_waiting.data() + used, received);
        used += size;
    }
    d_waiting.erase(d_waiting.begin(), d_waiting.begin() + used);
}

void demodulator::search_spectrum(const sample* samples,
                                  size_t count,
                                  std::vector<heard_frame>& received)
{
    const double rate = d_settings.symbol_rate_hz / d_settings.sample_rate_hz;
    const double listed = d_settings.offset_hz / d_settings.sample_rate_hz;
    const double expected = d_last_freq.value_or(listed), near = band_finder::reach * rate;
    // Once a carrier has been decoded, the search stays near its frequency, so that a neighbouring
    // carrier is not picked up during a fade.
    const double reach =
        d_last_freq ? near : std::max(near, d_settings.search_hz / d_settings.sample_rate_hz);
    const auto distance = [](double one, double other) {
        return std::abs(std::remainder(one - other, 1));
    };
    const search_range range{rate * (1 - rate_reach),
                             std::min(rate * (1 + rate_reach), 1 / fewest_samples_per_symbol),
                             listed, std::min(reach + distance(expected, listed), 0.5)};
    std::optional<found_carrier> best;
    for (const found_carrier& one : find_carriers(samples, count, range))
        if (std::min(distance(one.freq, expected), distance(one.freq, listed)) <= reach &&
            (!best || distance(one.freq, expected) < distance(best->freq, expected)))
            best = one;
    if (!best)
        return;

    if (std::abs(best->symbol_rate * d_samples_per_symbol - 1) > tolerated_rate_error) {
        flush(received);
        d_samples_per_symbol = 1 / best->symbol_rate;
        d_recovery.emplace(d_samples_per_symbol, listed * d_samples_per_symbol);
        d_recovery_start = d_samples;
    }
    d_recovery->hold(best->freq * d_samples_per_symbol, d_search_timeout_symbols);
    postpone_search();
}

void demodulator::postpone_search()
{
    d_next_search = d_samples + d_search_timeout_symbols * d_samples_per_symbol;
}

void demodulator::step(const sample* block, std::vector<heard_frame>& received)
{
    const auto& symbols = d_recovery->add(block);
    if (symbols.empty())
        return;
    d_marks.emplace_back(d_symbols, d_recovery_start + d_recovery->first_sample());
    if (d_marks.size() > most_marks)
        d_marks.pop_front();
    d_symbols += symbols.size();
    d_receiver.push(symbols.data(), symbols.size(), two_pi * d_recovery->centre());
    collect(false, received);
}

void demodulator::flush(std::vector<heard_frame>& received)
{
    for (int k = 0; k < symbol_recovery::delay_blocks; k++)
        step(nullptr, received);
}

double demodulator::sample_of(int64_t symbol) const
{
    if (d_marks.empty())
        return 0;
    const auto mark = std::lower_bound(d_marks.begin(), d_marks.end() - 1, std::pair(symbol, 0.0));
    return mark->second + (symbol - mark->first) * d_samples_per_symbol;
}

void demodulator::collect(bool ended, std::vector<heard_frame>& received)
{
    while (auto frame = d_receiver.next(ended)) {
        // The frame gives the carrier's frequency offset only modulo the symbol rate. Resolve the
        // ambiguity by taking the value nearest to the matched filter's centre frequency.
        const double cycles = (frame->mirrored ? -1 : 1) * frame->freq_rad / two_pi;
        const double offset =
            d_recovery->centre() + std::remainder(cycles - d_recovery->centre(), 1);
        d_recovery->hold(offset, d_search_timeout_symbols);
        if (frame->ok)
            d_last_freq = offset / d_samples_per_symbol;
        if (frame->ok || frame->first_symbol == d_last_frame_end)
            postpone_search();
        d_last_frame_end = frame->first_symbol + frame->format.symbols();

        const double first_sample = sample_of(frame->first_symbol);
        const double symbol_rate_hz = d_settings.sample_rate_hz / d_samples_per_symbol;
        stream_part part = d_streams.add(*frame);
        received.push_back({std::move(*frame), std::move(part), first_sample,
                            offset * symbol_rate_hz, symbol_rate_hz, d_recovery->rolloff()});
    }
}

} // namespace gr::kaisac::dvbs2
