#include "host/pictures/common/palette.h"

#include "host/core/base/scope.h"

#include <math.h>

static Colour from_hex(unsigned hex) {
    return (Colour){(hex >> 16) / 255.0, (hex >> 8 & 255) / 255.0, (hex & 255) / 255.0};
}

Colour mix_colours(Colour from, Colour to, double share) {
    return (Colour){from.red + (to.red - from.red) * share, from.green + (to.green - from.green) * share,
                    from.blue + (to.blue - from.blue) * share};
}

Colour scale_colour(double share) {
    static const unsigned stops[] = {0x440154, 0x482475, 0x414487, 0x355f8d, 0x2a788e, 0x21918c,
                                     0x22a884, 0x44bf70, 0x7ad151, 0xbddf26, 0xfde725};
    const double at = fmin(fmax(share, 0), 1) * (LENGTH(stops) - 1);
    const int below = LESSER((int)at, LENGTH(stops) - 2);
    return mix_colours(from_hex(stops[below]), from_hex(stops[below + 1]), at - below);
}

Colour series_colour(int series) {
    static const unsigned colours[] = {0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000, 0x999933};
    return from_hex(colours[series % LENGTH(colours)]);
}
