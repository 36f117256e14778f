/* The colours of the figures and of the report. */
#pragma once

typedef struct {
    double red, green, blue;
} Colour;

/* Ends in NULL. All but the last, which diverges, keep their order in grey print. */
extern const char *const colour_maps[];

/* From 0 to 1. */
Colour scale_colour(int map, double share);
/* From 0 for black to 1 for white. */
double lightness(Colour colour);
/* Okabe and Ito's, which colour-blind readers can tell apart. */
Colour series_colour(int series);
Colour mix_colours(Colour from, Colour to, double share);
