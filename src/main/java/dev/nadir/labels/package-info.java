/**
 * Internal: finds a dataset's labels, and reads them onto their image's pixels, whichever tool made
 * them.
 */
package dev.nadir.labels;
