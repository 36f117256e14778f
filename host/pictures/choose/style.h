/* The keys that say how a figure looks. A plot may have them, and `style` has them for all of a sweep's figures. */
#pragma once

#include "host/files/text/tree.h"
#include "host/pictures/common/drawing.h"

#define STYLE_KEYS                                                                                                     \
    "width", "height", "font", "font_size", "colours", "scales", "contours", "view", "title", "caption", "x_label",    \
        "y_label", "colour_label", "x_limits", "y_limits", "colour_limits"

/* Either may be NULL. What a plot says counts before what the sweep does. */
Style *read_style(Arena *arena, const Node *of_sweep, const Node *of_plot);
