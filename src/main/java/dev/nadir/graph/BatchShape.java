package dev.nadir.graph;

/** How many tiles a graph takes at once, and their size in pixels. */
public record BatchShape(int tiles, int width, int height) {}
