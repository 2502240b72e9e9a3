/**
 * Internal: turns a finished mask into areas, and into files for other people. {@link
 * dev.nadir.report.MaskReport} is the way in.
 */
package dev.nadir.report;
