/** What users draw on a job's map: strokes, zones and areas of interest. Internal. */
@NullMarked
package dev.nadir.server.marks;

import org.jspecify.annotations.NullMarked;
