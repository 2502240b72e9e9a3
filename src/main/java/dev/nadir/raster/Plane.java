package dev.nadir.raster;

/** One band of a decoded block: pixel i starts at byte {@code first + i * step} of {@code data}. */
record Plane(byte[] data, int first, int step) {}
