/**
 * The pipeline from an image to its mask. Only {@link dev.nadir.tiling.Segmenter}, {@link
 * dev.nadir.tiling.Report} and {@link dev.nadir.tiling.ClassCover} are supported; the rest is
 * internal.
 */
package dev.nadir.tiling;
