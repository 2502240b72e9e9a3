/**
 * Teaches a model new ground, or new classes, from a few strokes. {@link dev.nadir.teach.Teaching}
 * is the way in. It takes {@code .strokes}, looks up the model's {@code .features} under them, has
 * {@code .fit} find a small head, and has {@code .export} join that head to the model.
 */
package dev.nadir.teach;
