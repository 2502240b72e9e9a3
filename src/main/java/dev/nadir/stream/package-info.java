/**
 * The onboard job: frames from a source, through the pipeline, to a log, masks and video. Internal.
 */
package dev.nadir.stream;
