/** Chooses the inner layers of a model that a head will read, and computes them for tiles. */
package dev.nadir.teach.features;
