// SPDX-License-Identifier: GPL-3.0-or-later
#include "transmitter.h"

#include "baseband.h"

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

transmitter::transmitter(double symbol_rate_hz, double rolloff)
    : d_symbol_rate_hz(symbol_rate_hz), d_rolloff_code(rolloff_code(rolloff))
{
    if (!(symbol_rate_hz > 0))
        throw std::invalid_argument("symbol_rate_hz must be above 0");
}

std::string transmitter::obey(const pmt::pmt_t& command)
{
    d_commanded = {};
    d_expiry_symbol = INFINITY;
    try {
        const std::string name = pmt::symbol_to_string(entry(command, "mcs"));
        const auto modcod = modcod_named(name);
        if (!modcod)
            return name.substr(0, 40) + " is no DVB-S2 MODCOD; set the ladder to dvbs2";
        const double valid_for_s = number(command, "valid_for_s", INFINITY);
        d_commanded = {*modcod, false, number(command, "pilot_fraction", 1) > 0};
        d_expiry_symbol = d_sent_symbols + valid_for_s * d_symbol_rate_hz;
        return {};
    } catch (const std::logic_error&) { // PMT's errors are of this kind
        return "a command must be a dictionary with a name as mcs, and numbers from 0 as "
               "pilot_fraction and valid_for_s";
    }
}

std::vector<sample> transmitter::send(const uint8_t* bytes, int count)
{
    const frame_format next = format();
    if (count > next.payload_bytes())
        throw std::invalid_argument("the bytes do not fit a frame");
    d_sent_symbols += next.symbols();
    auto& encoder = d_encoders.try_emplace(next.modcod, next).first->second;
    return encoder.encode(pack_baseband(next, d_rolloff_code, bytes, count), next.pilots);
}

} // namespace gr::kaisac::dvbs2
