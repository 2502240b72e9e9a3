package dev.nadir.geo;

/** A place in an image whose coordinates are known. */
public record ControlPoint(double column, double row, double x, double y, double z) {}
