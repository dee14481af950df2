// SPDX-License-Identifier: GPL-3.0-or-later
#include "transmitter.h"

#include "frame_header.h"

#include <stdexcept>

namespace gr::kaisac::dvbs2
{

namespace
{
pmt::pmt_t entry(const pmt::pmt_t& command, const char* key)
{
    return pmt::dict_ref(command, pmt::intern(key), pmt::PMT_NIL);
}

double number(const pmt::pmt_t& command, const char* key, double absent)
{
    const auto value = entry(command, key);
    if (pmt::is_null(value))
        return absent;
    const double result = pmt::is_uint64(value) ? pmt::to_uint64(value) : pmt::to_double(value);
    if (!(result >= 0))
        throw std::invalid_argument(std::string(key) + " is negative or NaN");
    return result;
}
} // namespace

transmitter::transmitter(double symbol_rate_hz, double rolloff, bool short_frames, int gold_code)
    : d_symbol_rate_hz(symbol_rate_hz), d_rolloff_code(rolloff_code(rolloff)),
      d_gold_code(gold_code), d_short_frames(short_frames), d_dummy(scrambled_pilots(gold_code))
{
    if (!(symbol_rate_hz > 0))
        throw std::invalid_argument("symbol_rate_hz must be above 0");
    const frame_format dummy{0, false, false};
    d_dummy.resize(dummy.symbols());
    std::copy_n(header_of(dummy).begin(), header_symbols, d_dummy.begin());
}

std::string transmitter::obey(const pmt::pmt_t& command)
{
    d_commanded = {};
    d_expiry_symbol = INFINITY;
    try {
        const std::string name = pmt::symbol_to_string(entry(command, "mcs"));
        const auto modcod = modcod_named(name);
        if (!modcod)
            return name.substr(0, 40) + " is not a DVB-S2 MODCOD; set ladder to dvbs2";
        const double valid_for_s = number(command, "valid_for_s", INFINITY);
        d_commanded = {*modcod, false, number(command, "pilot_fraction", 1) > 0};
        d_expiry_symbol = d_sent_symbols + valid_for_s * d_symbol_rate_hz;
        return {};
    } catch (const std::logic_error&) { // PMT's exceptions derive from std::logic_error.
        return "a command must be a dictionary in which mcs is a name, and pilot_fraction and "
               "valid_for_s are non-negative numbers";
    }
}

frame_format transmitter::format() const
{
    frame_format next = expired() ? frame_format{} : d_commanded;
    next.short_frame = d_short_frames;
    // Short frames have no rate 9/10, so the preceding MODCOD (rate 8/9) is used.
    next.modcod -= !next.exists();
    return next;
}

std::vector<sample> transmitter::send(const baseband_frame& frame)
{
    const frame_format next = format();
    const bits baseband = pack_baseband(next, d_rolloff_code, frame);
    d_sent_symbols += next.symbols();
    return d_encoders.try_emplace(next.modcod, next, d_gold_code)
        .first->second.encode(baseband, next.pilots);
}

std::vector<sample> transmitter::send_dummy()
{
    d_sent_symbols += d_dummy.size();
    return d_dummy;
}

} // namespace gr::kaisac::dvbs2
