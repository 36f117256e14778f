// C has no shortest round-trip conversion; the C++ standard library does.
extern "C" {
#include "host/core/base/number.h"
}

#include <charconv>
#include <cmath>

char *write_number(char *out, double value) {
    const double size = std::fabs(value);
    if (std::isnan(value))
        return out;
    if (size < 1e15 && value == static_cast<double>(static_cast<long long>(value)))
        return std::to_chars(out, out + NUMBER_SIZE, static_cast<long long>(value)).ptr;
    if (size >= 1e-4 && size < 1e-3)
        return std::to_chars(out, out + NUMBER_SIZE, value, std::chars_format::fixed).ptr;
    return std::to_chars(out, out + NUMBER_SIZE, value).ptr;
}

int read_number(const char *text, const char *end, double *value) {
    *value = NAN;
    if (text == end)
        return 1;
    const auto result = std::from_chars(text, end, *value);
    return result.ec == std::errc() && result.ptr == end;
}
