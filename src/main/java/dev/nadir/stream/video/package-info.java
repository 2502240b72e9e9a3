/** Video in and out, through FFmpeg. Internal. */
package dev.nadir.stream.video;
