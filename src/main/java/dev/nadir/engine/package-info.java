/**
 * Runs a model on batches of tiles. Only {@link dev.nadir.engine.Backend} and {@link
 * dev.nadir.engine.Precision} are supported; the rest is internal.
 */
package dev.nadir.engine;
