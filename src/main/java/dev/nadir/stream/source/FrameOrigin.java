package dev.nadir.stream.source;

import com.fasterxml.jackson.annotation.JsonInclude;
import org.jspecify.annotations.Nullable;

/**
 * The fields of the log that say which part of its source a frame is. A live frame has none.
 *
 * @param videoTimeS the time from the start of a video file
 * @param video that file's name
 * @param videoBytes its size
 * @param photo a photo's path, relative to the folder that is watched
 * @param photoBytes the size of the photo's file
 * @param photoModified when the photo's file was last changed, in ISO 8601
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record FrameOrigin(
    @Nullable Double videoTimeS,
    @Nullable String video,
    @Nullable Long videoBytes,
    @Nullable String photo,
    @Nullable Long photoBytes,
    @Nullable String photoModified) {
  /** The origin of a frame of video, to the microsecond. A live frame's time is NaN. */
  public static FrameOrigin inVideo(
      double videoTimeS, @Nullable String video, @Nullable Long videoBytes) {
    Double roundedS = Double.isNaN(videoTimeS) ? null : Math.rint(videoTimeS * 1e6) / 1e6;
    return new FrameOrigin(
        roundedS,
        video,
        videoBytes,
        /* photo= */ null,
        /* photoBytes= */ null,
        /* photoModified= */ null);
  }
}
