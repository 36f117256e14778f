#include "host/pictures/common/drawing.h"

static Colour from_hex(unsigned hex) {
    return (Colour){(hex >> 16) / 255.0, (hex >> 8 & 255) / 255.0, (hex & 255) / 255.0};
}

Colour mix_colours(Colour from, Colour to, double share) {
    return (Colour){from.red + (to.red - from.red) * share, from.green + (to.green - from.green) * share,
                    from.blue + (to.blue - from.blue) * share};
}

const char *const colour_maps[] = {"viridis", "magma", "cividis", "greys", "blue-red", NULL};

Colour scale_colour(int map, double share) {
    enum { STOPS = 11 };
    static const unsigned stops[][STOPS] = {
        {0x440154, 0x482475, 0x414487, 0x355f8d, 0x2a788e, 0x21918c, 0x22a884, 0x44bf70, 0x7ad151, 0xbddf26, 0xfde725},
        {0x000004, 0x140e36, 0x3b0f70, 0x641a80, 0x8c2981, 0xb73779, 0xde4968, 0xf7705c, 0xfe9f6d, 0xfecf92, 0xfcfdbf},
        {0x00224e, 0x083370, 0x35456c, 0x4f576c, 0x666970, 0x7d7c78, 0x948e77, 0xaea371, 0xc8b866, 0xe5cf52, 0xfee838},
        {0xfafafa, 0xe3e3e3, 0xcccccc, 0xb5b5b5, 0x9e9e9e, 0x878787, 0x707070, 0x595959, 0x424242, 0x2b2b2b, 0x141414},
        {0x053061, 0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7, 0xfddbc7, 0xf4a582, 0xd6604d, 0xb2182b, 0x67001f}};
    const double at = fmin(fmax(share, 0), 1) * (STOPS - 1);
    const int below = LESSER((int)at, STOPS - 2);
    return mix_colours(from_hex(stops[map][below]), from_hex(stops[map][below + 1]), at - below);
}

double lightness(Colour colour) {
    return 0.3 * colour.red + 0.59 * colour.green + 0.11 * colour.blue;
}

Colour series_colour(int series) {
    static const unsigned colours[] = {0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0xd55e00, 0x56b4e9, 0x000000, 0x999933};
    return from_hex(colours[series % LENGTH(colours)]);
}
