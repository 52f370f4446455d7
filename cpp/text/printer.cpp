#include "text/printer.hpp"

#include <array>

namespace gmfolio {
namespace {

constexpr auto powers_of_ten = [] {
    std::array<std::int64_t, 19> powers{1};
    for (std::size_t i = 1; i < powers.size(); ++i) powers[i] = 10 * powers[i - 1];
    return powers;
}();

// Needs 64 bytes at `at`.
char* put_magnitude(char* at, Total magnitude) {
    if (magnitude <= forbidden) return Printer::put_digits(at, magnitude);
    at = put_magnitude(at, magnitude / 10);
    *at = '0' + magnitude % 10;
    return at + 1;
}

} // namespace

std::string to_string(Total number) {
    char digits[64];
    return (number < 0 ? "-" : "") +
           std::string(digits, put_magnitude(digits, number < 0 ? -number : number));
}

Printer& Printer::print_short(std::int64_t units, int places) {
    char* at = room(64);
    *at = '-';
    at += units < 0;
    const std::int64_t magnitude = std::abs(units), one = powers_of_ten[places];
    if (places == 0) {
        end_ = put_digits(at, magnitude);
        return *this;
    }
    // Exact at this size, and several times as fast as dividing integers.
    const std::int64_t whole = double(magnitude) / double(one);
    char* point = put_digits(at, whole);
    // A leading 1 keeps the fraction's zeros, and makes way for the point.
    char* end = put_digits(point, one + magnitude - whole * one);
    *point = '.';
    end_ = without_zeros(end);
    return *this;
}

Printer& Printer::print_any(Total units, int places, bool padded) {
    if (units == 0 && !padded) return *this << '0';
    if (units < 0) *this << '-';
    char digits[64];
    char* end = put_magnitude(digits, units < 0 ? -units : units);
    for (; !padded && places > 0 && end[-1] == '0'; --end) --places;
    const int whole = end - digits - places;
    if (whole > 0)
        *this << std::string_view(digits, whole);
    else
        *this << '0';
    if (places == 0) return *this;
    *this << '.';
    for (int zero = whole; zero < 0; ++zero) *this << '0';
    return *this << std::string_view(digits + std::max(whole, 0), end);
}

} // namespace gmfolio
