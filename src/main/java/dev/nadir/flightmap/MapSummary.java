package dev.nadir.flightmap;

import org.jspecify.annotations.Nullable;

/**
 * What a run's map came to.
 *
 * @param frames how many frames it is made of
 * @param matchedFrames how many of those were matched to another. The rest lie where their poses
 *     put them.
 * @param medianGapM the median distance between the places that two frames give to one thing; null
 *     if none were matched
 * @param delayS the camera's delay, if the poses came from an autopilot
 */
public record MapSummary(
    String file,
    int frames,
    int matchedFrames,
    @Nullable Double medianGapM,
    @Nullable Double delayS,
    double cellM,
    double areaM2) {}
