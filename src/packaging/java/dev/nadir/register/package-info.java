/** Makes Nadir's table of coordinate systems. It is run by hand, when the EPSG register changes. */
package dev.nadir.register;
