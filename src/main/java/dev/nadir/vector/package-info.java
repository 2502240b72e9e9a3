/** Internal: masks as polygons, and the files that hold them. */
package dev.nadir.vector;
