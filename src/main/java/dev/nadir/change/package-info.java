/**
 * Internal: finds what changed between two images of the same ground. {@link
 * dev.nadir.change.ChangeDetector} is the way in.
 */
package dev.nadir.change;
