// SPDX-License-Identifier: GPL-3.0-or-later
#include "bch_decoder.h"

namespace gr::kaisac::dvbs2
{

namespace
{
//! Arithmetic in GF(2^m), using tables of logarithms.
struct field {
    field(int bits, int polynomial) : bits(bits), order((1 << bits) - 1), log(order + 1)
    {
        for (int exponent = 0, value = 1; exponent < order; exponent++) {
            powers.push_back(value);
            log[value] = exponent;
            value = (value << 1) ^ (value >> (bits - 1) ? polynomial : 0);
        }
    }

    //! Returns `value` times the field's generator raised to `exponent`.
    int scaled(int value, int exponent) const
    {
        return value ? powers[(log[value] + exponent) % order] : 0;
    }
    int product(int a, int b) const { return b ? scaled(a, log[b]) : 0; }
    int quotient(int a, int b) const { return scaled(a, order - log[b]); }

    int bits, order;
    std::vector<uint16_t> log, powers;
};

//! Returns the error locator polynomial, found with the Berlekamp-Massey algorithm.
std::vector<int> error_locator(const field& gf, const std::vector<int>& syndromes)
{
    const size_t size = syndromes.size() + 1;
    std::vector<int> locator(size), earlier(size);
    locator[0] = earlier[0] = 1;
    size_t length = 0, shift = 1;
    int earlier_discrepancy = 1;
    for (size_t n = 0; n < syndromes.size(); n++, shift++) {
        int discrepancy = 0;
        for (size_t k = 0; k <= length; k++)
            discrepancy ^= gf.product(locator[k], syndromes[n - k]);
        if (!discrepancy)
            continue;
        const auto before = locator;
        for (size_t k = shift; k < size; k++)
            locator[k] ^=
                gf.product(gf.quotient(discrepancy, earlier_discrepancy), earlier[k - shift]);
        if (2 * length <= n) {
            length = n + 1 - length;
            earlier = before;
            earlier_discrepancy = discrepancy;
            shift = 0;
        }
    }
    locator.resize(length + 1);
    return locator;
}
} // namespace

bool correct_bch(const frame_format& format, stock_encoder& encoder, bits& word)
{
    // The field polynomials are the first entries in tables 6a and 6b of EN 302 307-1.
    static const field normal_field(16, 0x1002d), short_field(14, 0x402b);
    const field& gf = format.short_frame ? short_field : normal_field;
    const int size = format.bch_bits(), parity_bits = size - format.baseband_bits();

    // Re-encoding the data bits gives a valid codeword that differs from `word` only in the parity
    // bits. The syndromes can therefore be computed from that short difference alone.
    const bits encoded = encoder.add_bch(word);
    std::vector<int> syndromes(2 * parity_bits / gf.bits);
    for (int power = 0; power < parity_bits; power++)
        if (word[size - 1 - power] != encoded[size - 1 - power])
            for (size_t k = 0; k < syndromes.size(); k++)
                syndromes[k] ^= gf.scaled(1, power * (k + 1));

    const auto locator = error_locator(gf, syndromes);
    size_t errors = locator.size() - 1;
    if (2 * errors > syndromes.size())
        return false;
    for (int power = 0; errors && power < size; power++) {
        int value = 0;
        for (size_t k = 0; k < locator.size(); k++)
            value ^= gf.scaled(locator[k], k * (gf.order - power));
        if (!value) {
            word[size - 1 - power] ^= 1;
            errors--;
        }
    }
    return errors == 0;
}

} // namespace gr::kaisac::dvbs2
