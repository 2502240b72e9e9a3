/** Internal: labelled datasets, and accuracy against them. */
package dev.nadir.eval;
