package dev.nadir.bench;

import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.message.Progress;
import dev.nadir.photo.LocatedImage;
import dev.nadir.raster.ImageFolder;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RgbImage;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Frames that are decoded from their files each time, so that their time includes that. An image is
 * opened as {@code segment} opens it, and so is resampled if it says how large its pixels are. One
 * thread uses it.
 */
public final class DecodedFrames implements TimedFrames {
  private final Path source;

  /** Empty if the source is a video. */
  private final List<Path> images;

  private @Nullable VideoPass video;
  private byte[] mask = new byte[0];
  private long framesTaken;
  private String firstSize = "";

  /** {@code source} is an image, a folder or a video. */
  public DecodedFrames(Path source) {
    this.source = source;
    if (Files.isDirectory(source)) {
      images = ImageFolder.list(source);
    } else {
      images = ImageFolder.isImage(source) ? List.of(source) : List.of();
    }
  }

  @Override
  public Mapped mapNext(SegmentationCore core) {
    long startNs = System.nanoTime();
    LocatedImage located = images.isEmpty() ? nextOfVideo() : nextImage(core);
    try (Raster frame = located.image()) {
      long decodeNs = System.nanoTime() - startNs;
      RgbImage.requireFitsInMemory(frame);
      if (framesTaken++ == 0) {
        firstSize = frame.width() + " x " + frame.height() + " px";
      }
      if (mask.length < frame.bounds().area()) {
        mask = new byte[frame.bounds().area()];
      }
      SegmentationInfo run =
          core.segmentInto(located, core.options(), BenchFrames.sinks(frame, mask), Progress.NONE);
      return new Mapped(run.withoutDoubts(), decodeNs);
    }
  }

  private LocatedImage nextImage(SegmentationCore core) {
    Path file = images.get((int) (framesTaken % images.size()));
    Raster image = Raster.open(file, core.options().readOptionsFor(core.model()));
    return LocatedImage.withPixelSize(image, LocatedImage.locate(image).pixelSize());
  }

  private LocatedImage nextOfVideo() {
    Optional<LocatedImage> frame = video == null ? Optional.empty() : video.next();
    if (frame.isPresent()) {
      return frame.get();
    }
    close();
    video = new VideoPass(source);
    return video.next().orElseThrow();
  }

  @Override
  public String describe() {
    return firstSize + ", from " + source.toAbsolutePath().normalize().getFileName();
  }

  @Override
  public boolean includeDecoding() {
    return true;
  }

  @Override
  public void close() {
    if (video != null) {
      video.close();
    }
  }
}
