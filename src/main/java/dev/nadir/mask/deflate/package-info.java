/**
 * Compresses masks in the Deflate format of RFC 1951, which TIFF and PNG both use. A library looks
 * at every byte to find repeats. A mask's repeats are known, so they are found a run at a time.
 */
package dev.nadir.mask.deflate;
