package dev.nadir.server.jobs;

import org.jspecify.annotations.Nullable;

/**
 * What the page needs to know of a finished job, beside its result.
 *
 * @param pixelAspect a pixel's height on the ground, divided by its width
 * @param hasLonLat whether its place on the Earth is known
 * @param positionDoubt how far off longitudes and latitudes may be; null if they are within a metre
 * @param imageProblem why its image can no longer be shown; null if it can
 */
public record ViewFacts(
    double pixelAspect,
    boolean hasLonLat,
    @Nullable String positionDoubt,
    boolean hasConfidence,
    @Nullable String imageProblem) {}
