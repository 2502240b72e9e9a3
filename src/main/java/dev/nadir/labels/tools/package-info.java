/** Internal: reads the files of labelling tools, whose shapes are in an image's pixels. */
package dev.nadir.labels.tools;
