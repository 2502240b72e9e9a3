package dev.nadir.teach.features;

/**
 * A tensor of a model that a head reads.
 *
 * @param stride how many pixels one of its cells spans along each axis
 */
public record FeatureLayer(String tensor, int stride, int channels) {}
