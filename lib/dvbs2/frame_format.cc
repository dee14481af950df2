// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_format.h"

#include <cctype>

namespace gr::kaisac::dvbs2
{

namespace
{
struct code {
    const char* name;
    int bch_bits, baseband_bits, short_bch_bits;
};

// Tables 5a and 5b of EN 302 307-1.
constexpr code codes[] = {
    {"1/4", 16200, 16008, 3240},  {"1/3", 21600, 21408, 5400},  {"2/5", 25920, 25728, 6480},
    {"1/2", 32400, 32208, 7200},  {"3/5", 38880, 38688, 9720},  {"2/3", 43200, 43040, 10800},
    {"3/4", 48600, 48408, 11880}, {"4/5", 51840, 51648, 12600}, {"5/6", 54000, 53840, 13320},
    {"8/9", 57600, 57472, 14400}, {"9/10", 58320, 58192, 0}};
constexpr int short_bch_parity_bits = 168, dummy_slots = 36;

// Each MODCOD's index into `codes`, from table 12 of EN 302 307-1.
constexpr int rates[modcods] = {0, 1, 2,  3, 4, 5, 6, 7, 8,  9, 10, 4, 5, 6,
                                8, 9, 10, 5, 6, 7, 8, 9, 10, 6, 7,  8, 9, 10};
constexpr const char* constellations[] = {"QPSK", "8PSK", "16APSK", "32APSK"};

std::string plain(const std::string& name)
{
    std::string result;
    for (const unsigned char letter : name)
        if (!std::isspace(letter) && letter != '_')
            result += std::toupper(letter);
    return result;
}
} // namespace

bool frame_format::exists() const { return modcod == 0 || (modcod <= modcods && bch_bits() > 0); }

std::string frame_format::name() const
{
    return std::string(constellations[bits_per_symbol() - 2]) + " " + codes[rate()].name;
}

int frame_format::bits_per_symbol() const
{
    return 2 + (modcod >= 12) + (modcod >= 18) + (modcod >= 24);
}

int frame_format::rate() const { return rates[modcod - 1]; }

int frame_format::bch_bits() const
{
    return short_frame ? codes[rate()].short_bch_bits : codes[rate()].bch_bits;
}

int frame_format::baseband_bits() const
{
    return short_frame ? bch_bits() - short_bch_parity_bits : codes[rate()].baseband_bits;
}

int frame_format::slots() const
{
    return modcod ? coded_bits() / bits_per_symbol() / slot_symbols : dummy_slots;
}

int frame_format::symbols() const
{
    const int pilot_blocks = pilots && modcod ? (slots() - 1) / slots_per_pilot : 0;
    return header_symbols + slots() * slot_symbols + pilot_blocks * pilot_symbols;
}

std::optional<int> modcod_named(const std::string& name)
{
    for (int modcod = 1; modcod <= modcods; modcod++)
        if (plain(frame_format{modcod}.name()) == plain(name))
            return modcod;
    return {};
}

} // namespace gr::kaisac::dvbs2
