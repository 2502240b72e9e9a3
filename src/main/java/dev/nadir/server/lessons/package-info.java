/** Teaches a job's model from the strokes on its map. Internal. */
@NullMarked
package dev.nadir.server.lessons;

import org.jspecify.annotations.NullMarked;
