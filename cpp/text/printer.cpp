#include "text/printer.hpp"

namespace gmfolio {
namespace {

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

Printer& Printer::operator<<(Total number) { return *this << Decimal{number, 0}; }

Printer& Printer::operator<<(const Decimal& number) {
    if (number.units == 0 && !number.padded) return *this << '0';
    if (number.units < 0) *this << '-';
    char digits[64];
    char* end = put_magnitude(digits, number.units < 0 ? -number.units : number.units);
    int places = number.places;
    for (; !number.padded && places > 0 && end[-1] == '0'; --end) --places;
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
