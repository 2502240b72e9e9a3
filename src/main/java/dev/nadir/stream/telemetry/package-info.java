/** Reads where a camera was: MISB KLV, DJI subtitle logs, EXIF and XMP. Internal. */
package dev.nadir.stream.telemetry;
