package dev.nadir.stream;

import dev.nadir.BadInputException;
import dev.nadir.files.OutputFile;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.stream.source.FrameSource;
import dev.nadir.stream.video.Destination;
import dev.nadir.stream.video.FrameFormat;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * What a run over a source writes. A null leaves that output out.
 *
 * @param folder the folder for the log, the footprints and the masks
 * @param maskExtension "tif" or "png", to write each frame's mask into that folder
 * @param video a file for the overlay, which is the frames with their classes' colours
 * @param overwriteVideo whether an existing video is replaced. Otherwise the new one gets a number.
 * @param streamUrl an address to send the overlay to
 * @param reserveMb masks and video pause while their disk has less than this free
 * @param bitrateKbit the overlay's kilobits a second; 0 to follow its size
 */
public record RunOutputs(
    @Nullable Path folder,
    @Nullable String maskExtension,
    @Nullable Path video,
    boolean overwriteVideo,
    @Nullable String streamUrl,
    int reserveMb,
    int bitrateKbit) {
  /** Refuses a negative reserve, and a video or an address of a kind that cannot be written. */
  public RunOutputs {
    if (reserveMb < 0) {
      throw new BadInputException(Message.of(Setting.RESERVE, " must be at least 0"));
    }
    if (bitrateKbit < 0) {
      throw new BadInputException(Message.of(Setting.BITRATE, " must be above 0"));
    }
    if (streamUrl != null) {
      Destination.address(streamUrl);
    }
    if (video != null) {
      Destination.file(video);
    }
  }

  /** Opens the source of a run with these outputs, as {@link FrameSources#open} does. */
  public FrameSource openSource(String name, FrameFormat format, ReadOptions readOptions) {
    if (video != null) {
      OutputFile.requireDistinct(video, Path.of(name), "source");
    }
    return FrameSources.open(name, format, folder, readOptions);
  }
}
