/** Reads what a user painted, from a drawing or from a label image. */
package dev.nadir.teach.strokes;
