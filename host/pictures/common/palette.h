/* The colours of the figures and of the report. */
#pragma once

typedef struct {
    double red, green, blue;
} Colour;

/* Viridis, which is perceptually uniform, from 0 to 1. */
Colour scale_colour(double share);
/* Okabe and Ito's, which colour-blind readers can tell apart. */
Colour series_colour(int series);
Colour mix_colours(Colour from, Colour to, double share);
