package dev.nadir.stream;

import dev.nadir.BadInputException;
import dev.nadir.files.SystemFiles;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.ImageFolder;
import dev.nadir.raster.Raster;
import dev.nadir.raster.SharedStretch;
import dev.nadir.stream.source.FrameSource;
import dev.nadir.stream.source.PhotoSource;
import dev.nadir.stream.video.FrameFormat;
import dev.nadir.stream.video.VideoSources;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Opens a source of frames by its name: a folder, a photo, a video, an address or a device. */
public final class FrameSources {
  private static final List<Integer> RGB_BANDS = List.of(1, 2, 3);

  private FrameSources() {}

  /**
   * Checks a source as far as is possible without waiting for it.
   *
   * @param format the size and pixel format of raw frames, or those to ask of a camera
   * @param resultFolder the run's own folder, whose masks must not be taken for photos; null if it
   *     has none
   * @param readOptions how photos are read
   */
  public static FrameSource open(
      String name, FrameFormat format, @Nullable Path resultFolder, ReadOptions readOptions) {
    if (!VideoSources.isAddress(name)) {
      Path path = Path.of(name);
      if (Files.isDirectory(path)) {
        List<Path> present =
            SystemFiles.find(path, ".*").stream().filter(ImageFolder::isImage).toList();
        return new PhotoSource(path, resultFolder, SharedStretch.over(present, readOptions));
      }
      if (ImageFolder.isImage(path)) {
        // A damaged photo is refused now, before any output is made.
        Raster.open(path, readOptions).close();
        return new PhotoSource(path, resultFolder, readOptions);
      }
    }
    requirePlainRgb(readOptions, "a video");
    return VideoSources.open(name, format);
  }

  /**
   * Refuses a choice of bands or of a range, for input that has only red, green and blue bytes.
   *
   * @param input words for the message, such as "a video"
   */
  public static void requirePlainRgb(ReadOptions readOptions, String input) {
    if (readOptions.channels() != 1 && readOptions.channels() != RGB_BANDS.size()) {
      throw new BadInputException(
          "the model takes "
              + readOptions.channels()
              + " bands, and "
              + input
              + " has only red, green and blue");
    }
    if (readOptions.noData() != null && !readOptions.noData().values().isEmpty()) {
      throw new BadInputException(
          Message.of(
              Setting.NODATA, " is for files of images; every pixel of " + input + " has data"));
    }
    List<Integer> plainBands = RGB_BANDS.subList(0, readOptions.channels());
    if (readOptions.range() != null
        || !readOptions.withDefaultBands(plainBands).bands().equals(plainBands)) {
      throw new BadInputException(
          Message.of(
              Setting.BANDS,
              " and ",
              Setting.RANGE,
              " are for photos; " + input + " is always read as RGB.",
              " A model that was trained on other bands needs ",
              Setting.BANDS.to("1,2,3"),
              " to take one."));
    }
  }
}
