package dev.nadir.stream;

import dev.nadir.BadInputException;
import dev.nadir.raster.ImageFolder;
import dev.nadir.raster.Raster;
import dev.nadir.raster.Reading;
import dev.nadir.stream.source.PhotoSource;
import dev.nadir.stream.source.Source;
import dev.nadir.stream.video.FrameFormat;
import dev.nadir.stream.video.Videos;
import java.nio.file.Files;
import java.nio.file.Path;

/** Opens whatever the user named as a source. */
public final class Sources {
  private Sources() {}

  /** {@code results} is the run's folder, and {@code reading} is for photos. */
  public static Source open(String source, FrameFormat frames, Path results, Reading reading) {
    if (!Videos.isAddress(source)) {
      Path path = Path.of(source);
      if (Files.isDirectory(path)) {
        return new PhotoSource(path, results, reading);
      }
      if (ImageFolder.isImage(path)) {
        Raster.open(path, reading).close();
        return new PhotoSource(path, results, reading);
      }
    }
    if (!reading.equals(Reading.COLORS)) {
      throw new BadInputException(
          "--bands and --range are for photos; a video is always read as RGB");
    }
    return Videos.open(source, frames);
  }
}
