package dev.nadir.stream.video;

import dev.nadir.stream.source.FrameOrigin;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Which file a video is, so that a later run can carry on where an earlier one ended.
 *
 * @param name the file's name; null for a source that is no file
 * @param doneUpToS the time of the last frame that an earlier run logged, with a little added for
 *     its rounding
 */
record Recording(@Nullable String name, @Nullable Long bytes, double doneUpToS) {
  static final Recording NONE = new Recording(null, null, Double.NEGATIVE_INFINITY);

  static Recording of(Path file) {
    return new Recording(
        String.valueOf(file.getFileName()), file.toFile().length(), Double.NEGATIVE_INFINITY);
  }

  /** A copy that knows of one more logged frame, if that is from this file. */
  Recording withDone(FrameOrigin origin) {
    Double timeS = origin.videoTimeS();
    boolean isOwn =
        name != null && name.equals(origin.video()) && Objects.equals(bytes, origin.videoBytes());
    return isOwn && timeS != null
        ? new Recording(name, bytes, Math.max(doneUpToS, timeS + 1e-5))
        : this;
  }
}
