/** Fits a linear head to the features under some strokes, and judges it. */
package dev.nadir.teach.fit;
