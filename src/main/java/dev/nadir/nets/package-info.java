/** Internal: one file for each network, or module of a paper. */
package dev.nadir.nets;
