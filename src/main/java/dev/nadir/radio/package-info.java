/** Internal: a map's way down a thin radio link, in pieces that each stand alone. */
package dev.nadir.radio;
