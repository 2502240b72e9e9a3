/** Internal: where pixels lie on the ground. */
package dev.nadir.geo;
